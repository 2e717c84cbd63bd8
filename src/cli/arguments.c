#include <inttypes.h>

#include "base/memory.h"
#include "base/text.h"
#include "cli/command.h"

static const struct option_spec common_options[] = {
    {"directory", "DIR", "", 'C', true},
    {"json", NULL, "", 0, true},
    {"help", NULL, "", 'h', true},
    {0},
};

bool command_is_in_group(const struct command *command, const char *group)
{
    return strncmp(command->name, group, strlen(group)) == 0 && command->name[strlen(group)] == ' ';
}

static const struct option_spec *find_option(const struct option_spec *specs, const char *word)
{
    const size_t length = strcspn(word + 2, "=");
    for (const struct option_spec *spec = specs; spec && spec->name; spec++)
        if (word[1] == '-'
                ? strlen(spec->name) == length && strncmp(spec->name, word + 2, length) == 0
                : spec->letter == word[1])
            return spec;
    return NULL;
}

const char *option_value(const struct invocation *call, const char *name)
{
    for (size_t i = call->option_count; i-- > 0;)
        if (strcmp(call->options[i].spec->name, name) == 0)
            return call->options[i].value;
    return NULL;
}

/* Moves `*words` on if the value is a word of its own. */
static bool take_option(struct invocation *call, char ***words)
{
    const char *word = **words;
    const struct option_spec *spec = find_option(common_options, word);
    if (!spec && call->command)
        spec = find_option(call->command->options, word);
    if (!spec)
        return FAIL(&call->error, "there is no option %.*s", (int)strcspn(word, "="), word);
    const char *equals = strchr(word, '=');
    const char *value = word[1] == '-' ? (equals ? equals + 1 : NULL) : (word[2] ? word + 2 : NULL);
    if (!spec->value && value)
        return FAIL(&call->error, "--%s takes no value", spec->name);
    if (spec->value && !value && (*words)[1])
        value = *++*words;
    if (spec->value && (!value || !*value))
        return FAIL(&call->error, "--%s needs its %s", spec->name, spec->value);
    if (!spec->repeats && option_value(call, spec->name))
        return FAIL(&call->error, "--%s is given twice", spec->name);
    call->options[call->option_count++] = (struct given_option){spec, value ? value : ""};
    return true;
}

/* Until there is a command, `arguments` holds the words of its name. */
static bool take_name(struct invocation *call, const char *word)
{
    const char *group = call->argument_count ? call->arguments[0] : NULL;
    if (!group && strcmp(word, "help") == 0) {
        call->help = true;
        return true;
    }
    for (const struct command *const *command = commands; *command; command++) {
        if (group ? command_is_in_group(*command, group) &&
                        strcmp((*command)->name + strlen(group) + 1, word) == 0
                  : strcmp((*command)->name, word) == 0) {
            call->command = *command;
            call->argument_count = 0;
            return true;
        }
        if (!group && command_is_in_group(*command, word)) {
            call->arguments[call->argument_count++] = word;
            return true;
        }
    }
    return FAIL(&call->error, "there is no command '%s%s%.31s'", group ? group : "",
                group ? " " : "", word);
}

bool invocation_parse(struct invocation *call, int argc, char **argv)
{
    bool options_ended = false;
    *call = (struct invocation){.arguments = allocate((size_t)argc, sizeof(char *)),
                                .options = allocate((size_t)argc, sizeof(struct given_option))};
    for (char **words = argv + 1; *words; words++) {
        const char *word = *words;
        if (!options_ended && strcmp(word, "--") == 0)
            options_ended = true;
        else if (!options_ended && word[0] == '-' && word[1]) {
            if (!take_option(call, &words))
                return false;
        } else if (call->command)
            call->arguments[call->argument_count++] = word;
        else if (!take_name(call, word))
            return false;
    }
    const char *from_environment = getenv("AKALIAS_DIR");
    call->directory = option_value(call, "directory");
    if (!call->directory)
        call->directory = from_environment && *from_environment ? from_environment : "akalias-data";
    call->json = option_value(call, "json") != NULL;
    call->help |= option_value(call, "help") != NULL;
    if (!call->command || call->help)
        return true;
    if (call->argument_count < call->command->min_arguments)
        return FAIL(&call->error, "it needs %s", call->command->arguments);
    return call->argument_count <= call->command->max_arguments ||
           FAIL(&call->error, "there are too many arguments");
}

void invocation_free(struct invocation *call)
{
    free(call->arguments);
    free(call->options);
}

bool option_number(struct invocation *call, const char *name, uint64_t min, uint64_t max,
                   uint64_t *number)
{
    const char *text = option_value(call, name);
    return !text || (number_parse(number, text, 10, max) && *number >= min) ||
           FAIL(&call->error, "--%s must be a number from %" PRIu64 " to %" PRIu64, name, min, max);
}

bool option_plmn(struct invocation *call, struct plmn *plmn)
{
    const char *text = option_value(call, "plmn");
    return !text || plmn_parse(plmn, text) ||
           FAIL(&call->error, "--plmn must be an MCC and an MNC, as 5 or 6 digits");
}
