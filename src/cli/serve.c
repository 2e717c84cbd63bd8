#include "base/memory.h"
#include "cli/output.h"
#include "net/server.h"

/* Well inside the time for which an MME waits. */
enum { SERVER_PATIENCE_MS = 3000 };

static void announce(void)
{
    puts("ready");
    fflush(stdout);
}

static enum status serve(struct invocation *call, struct open_site *site)
{
    const char **choices = allocate(call->option_count, sizeof *choices);
    size_t count = 0;
    for (size_t i = 0; i < call->option_count; i++)
        if (strcmp(call->options[i].spec->name, "listen") == 0)
            choices[count++] = call->options[i].value;
    const bool understood = server_override_listeners(&site->config, choices, count, &call->error);
    free(choices);
    if (!understood)
        return STATUS_USAGE;
    site->config.allow_unsafe_schemes |= option_value(call, "allow-unsafe-schemes") != NULL;
    site->store->patience_ms = SERVER_PATIENCE_MS;
    return status_of(server_run(site, announce, &call->error));
}

const struct command serve_command = {
    .name = "serve",
    .arguments = "",
    .summary = "Run the server",
    .details = "It prints `ready` once it listens, logs to standard error, and runs until SIGTERM\n"
               "or SIGINT. The other commands work beside it, and their changes apply at once.\n"
               "For hostapd, give the path of a socket in place of HOST:PORT.",
    .options =
        (const struct option_spec[]){
            {.name = "listen",
             .value = "NAME=HOST:PORT",
             .help = "serve only these, there; NAME is s6a, sbi, radius, gsup or hostapd",
             .repeats = true},
            {.name = "allow-unsafe-schemes", .help = "serve the published schemes, such as vmsi"},
            {0},
        },
    .run_on_site = serve,
};
