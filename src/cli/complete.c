/* What may follow on a command line, for the shells' completion in packaging/. */
#include "base/memory.h"
#include "cli/command.h"

static void offer_words(const char *group)
{
    const char *last = "";
    for (const struct command *const *command = commands; *command; command++) {
        if (group && !command_is_in_group(*command, group))
            continue;
        const char *word = (*command)->name + (group ? strlen(group) + 1 : 0);
        const size_t length = strcspn(word, " ");
        if (strncmp(word, last, length + 1) != 0)
            printf("%.*s\n", (int)length, word);
        last = word;
    }
}

static void offer_options(const struct command *command)
{
    for (const struct option_spec *spec = command ? command->options : NULL; spec && spec->name;
         spec++)
        printf("--%s\n", spec->name);
    puts(command ? "--directory\n--json\n--help" : "--directory\n--json\n--help\n--version");
}

static enum status complete(struct invocation *call)
{
    struct invocation typed;
    const size_t count = call->argument_count;
    const char *partial = call->arguments[count - 1];
    /* --help goes first, so that missing arguments are no fault. */
    char **words = allocate(count + 2, sizeof *words);
    words[0] = format_text("akalias");
    words[1] = format_text("--help");
    for (size_t i = 0; i + 1 < count; i++)
        words[i + 2] = format_text("%s", call->arguments[i]);
    if (invocation_parse(&typed, (int)count + 1, words)) {
        if (*partial == '-')
            offer_options(typed.command);
        else if (!typed.command)
            offer_words(typed.argument_count ? typed.arguments[0] : NULL);
    }
    invocation_free(&typed);
    for (char **word = words; *word; word++)
        free(*word);
    free(words);
    return STATUS_OK;
}

const struct command complete_command = {
    .name = "complete",
    .arguments = "-- WORD...",
    .min_arguments = 1,
    .max_arguments = ANY_COUNT,
    .summary = "List what the last word could be, for a shell",
    .details = "It prints nothing where a value or a file comes next.",
    .run = complete,
};
