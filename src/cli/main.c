#include <errno.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/resource.h>

#include "cli/output.h"

#define COMMAND(name) extern const struct command name##_command;
#include "cli/commands.def"
#undef COMMAND

const struct command *const commands[] = {
#define COMMAND(name) &name##_command,
#include "cli/commands.def"
#undef COMMAND
    NULL,
};

/* Long enough to outwait the largest import. */
enum { COMMAND_PATIENCE_MS = 300000 };

static enum status run(struct invocation *call)
{
    const struct command *command = call->command;
    if (command->run)
        return command->run(call);
    struct open_site site;
    const enum status status = site_open(&site, call->directory, COMMAND_PATIENCE_MS, &call->error)
                                   ? command->run_on_site(call, &site)
                                   : STATUS_FAILED;
    site_close(&site);
    return status;
}

static enum status dispatch(struct invocation *call)
{
    if (!call->command) {
        help_list(call->help ? stdout : stderr, call->argument_count ? call->arguments[0] : NULL);
        return call->help ? STATUS_OK : STATUS_USAGE;
    }
    if (!call->help)
        return run(call);
    help_command(call->command);
    return STATUS_OK;
}

/* A dump would hold keys. The limit alone does not stop one that the kernel pipes to a program. */
static void forbid_core_dumps(void)
{
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    prctl(PR_SET_DUMPABLE, 0, 0, 0, 0);
}

int main(int argc, char **argv)
{
    struct invocation call;
    if (argc == 2 && strcmp(argv[1], "--version") == 0)
        return puts("akalias " AKALIAS_VERSION) < 0;
    forbid_core_dumps();
    signal(SIGXFSZ, SIG_IGN); /* so that a limit on file size is an error like a full disk */
    enum status status = invocation_parse(&call, argc, argv) ? dispatch(&call) : STATUS_USAGE;
    if (status != STATUS_OK && call.error.text[0]) {
        say("akalias: %s", call.error.text);
        if (status == STATUS_USAGE)
            say("Try: akalias %s%s--help", call.command ? call.command->name : "",
                call.command ? " " : "");
    }
    if (fflush(stdout) != 0 || ferror(stdout)) {
        say("akalias: cannot write the output: %s", strerror(errno));
        status = STATUS_FAILED;
    }
    invocation_free(&call);
    return (int)status;
}
