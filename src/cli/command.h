/* A command: what it takes, what its help says, and what it runs. */
#ifndef AKALIAS_CLI_COMMAND_H
#define AKALIAS_CLI_COMMAND_H

#include <limits.h>
#include <stdio.h>

#include "home/site.h"

enum status { STATUS_OK = 0, STATUS_FAILED = 1, STATUS_USAGE = 2 };

struct option_spec {
    const char *name;
    const char *value; /* its name in the help; NULL for a switch */
    const char *help;
    char letter;
    bool repeats;
};

struct given_option {
    const struct option_spec *spec;
    const char *value;
};

struct invocation {
    const struct command *command;
    const char *directory;
    bool json;
    bool help;
    const char **arguments;
    size_t argument_count;
    struct given_option *options;
    size_t option_count;
    struct error error; /* printed if the command fails, unless it is empty */
};

enum { ANY_COUNT = INT_MAX };

/* With `run_on_site`, the data directory is opened first. */
struct command {
    const char *name; /* one word or two */
    const char *arguments;
    size_t min_arguments;
    size_t max_arguments;
    const char *summary;
    const char *details;
    const struct option_spec *options; /* ended by one with no name; may be NULL */
    enum status (*run)(struct invocation *call);
    enum status (*run_on_site)(struct invocation *call, struct open_site *site);
};

/* Ended by NULL. */
extern const struct command *const commands[];

/* False for wrong usage. With no command, `arguments` may hold the name of a group of them. */
bool invocation_parse(struct invocation *call, int argc, char **argv);
void invocation_free(struct invocation *call);

/* NULL if it was not given; empty for a switch that was. */
const char *option_value(const struct invocation *call, const char *name);

/* Leaves `number` alone if the option was not given. */
bool option_number(struct invocation *call, const char *name, uint64_t min, uint64_t max,
                   uint64_t *number);
bool option_plmn(struct invocation *call, struct plmn *plmn);

static inline enum status status_of(bool ok)
{
    return ok ? STATUS_OK : STATUS_FAILED;
}

/* `group` may be NULL, for all commands. */
void help_list(FILE *to, const char *group);
void help_command(const struct command *command);

bool command_is_in_group(const struct command *command, const char *group);

#endif
