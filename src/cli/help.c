#include "cli/command.h"

static const char common_help[] =
    "  -C DIR                  the data directory (default: $AKALIAS_DIR, or ./akalias-data)\n"
    "  --json                  results as JSON\n"
    "  -h, --help              this help\n";

void help_list(FILE *to, const char *group)
{
    fprintf(to, "Usage: akalias [-C DIR] %s%sCOMMAND ...\n\n", group ? group : "",
            group ? " " : "");
    if (!group)
        fputs("A subscriber authentication server whose cards show only short-lived aliases.\n\n",
              to);
    for (const struct command *const *command = commands; *command; command++)
        if (!group || command_is_in_group(*command, group))
            fprintf(to, "  %-19s %s\n", (*command)->name, (*command)->summary);
    fprintf(to, "\nOptions:\n%s", common_help);
    if (!group)
        fputs("  --version               the version\n\nStart with: akalias init; akalias import "
              "FILE; akalias serve\n",
              to);
    fputs("Each command has its own --help. The exit status is 0, 1 for a failure, or 2 for wrong "
          "usage.\n",
          to);
}

void help_command(const struct command *command)
{
    printf("Usage: akalias %s%s%s [OPTIONS]\n\n%s.\n\n%s\n\nOptions:\n", command->name,
           *command->arguments ? " " : "", command->arguments, command->summary, command->details);
    for (const struct option_spec *spec = command->options; spec && spec->name; spec++) {
        char letter[8] = "";
        char usage[64];
        if (spec->letter)
            snprintf(letter, sizeof letter, "-%c, ", spec->letter);
        snprintf(usage, sizeof usage, "%s--%s %s", letter, spec->name,
                 spec->value ? spec->value : "");
        printf("  %-23s %s\n", usage, spec->help);
    }
    fputs(common_help, stdout);
}
