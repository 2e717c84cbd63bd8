#include "base/memory.h"
#include "cli/output.h"
#include "net/interfaces.h"
#include "net/server.h"

/* Well inside the time for which an MME waits. */
enum { SERVER_PATIENCE_MS = 3000 };

static void announce(void)
{
    puts("ready");
    fflush(stdout);
}

static bool apply_options(struct invocation *call, struct config *config)
{
    const char *format = option_value(call, "log-format");
    if (format && !log_format_parse(&config->log_format, format))
        return FAIL(&call->error, "--log-format must be text or json");
    config->allow_unsafe_schemes |= option_value(call, "allow-unsafe-schemes") != NULL;
    if (option_value(call, "allow-plaintext"))
        config->s6a.allow_plaintext = config->sbi.allow_plaintext = config->gsup.allow_plaintext =
            config->admin.allow_plaintext = true;
    const char **choices = allocate(call->option_count, sizeof *choices);
    size_t count = 0;
    for (size_t i = 0; i < call->option_count; i++)
        if (strcmp(call->options[i].spec->name, "listen") == 0)
            choices[count++] = call->options[i].value;
    const bool understood = interfaces_override(config, choices, count, &call->error);
    free(choices);
    return understood;
}

static enum status serve(struct invocation *call, struct open_site *site)
{
    const struct config filed = site->config;
    if (!apply_options(call, &site->config))
        return STATUS_USAGE;
    log_set_format(site->config.log_format);
    site->store->patience_ms = SERVER_PATIENCE_MS;
    if (server_run(site, &filed, announce, &call->error))
        return STATUS_OK;
    if (site->config.log_format == LOG_AS_JSON) {
        log_event(LOG_ERROR, "%s", call->error.text);
        call->error.text[0] = '\0';
    }
    return STATUS_FAILED;
}

const struct command serve_command = {
    .name = "serve",
    .arguments = "",
    .summary = "Run the server",
    .details = "It prints `ready` once it listens, logs to standard error, and runs until SIGTERM\n"
               "or SIGINT. The other commands work beside it, and their changes apply at once.\n"
               "SIGHUP reloads peers, profiles and certificates.\n"
               "For hostapd, give the path of a socket in place of HOST:PORT.",
    .options =
        (const struct option_spec[]){
            {.name = "listen",
             .value = "NAME=HOST:PORT",
             .help = "serve only these, there; NAME is s6a, sbi, radius, gsup, admin or hostapd",
             .repeats = true},
            {.name = "allow-unsafe-schemes", .help = "serve the published schemes, such as vmsi"},
            {.name = "allow-plaintext", .help = "listen off loopback without TLS"},
            {.name = "log-format", .value = "NAME", .help = "text or json"},
            {0},
        },
    .run_on_site = serve,
};
