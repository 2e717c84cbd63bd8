/* The man pages, from the same tables as the help, so that they cannot fall behind it. */
#include "base/memory.h"
#include "cli/command.h"

/* As roff, up to the end of the line. Returns the rest. */
static const char *put_line(const char *text)
{
    if (*text == '.' || *text == '\'')
        fputs("\\&", stdout);
    for (; *text && *text != '\n'; text++) {
        const char *escaped = *text == '\\'   ? "\\e"
                              : *text == '-'  ? "\\-"
                              : *text == '`'  ? "\\(ga"
                              : *text == '\'' ? "\\(aq"
                                              : NULL;
        escaped ? fputs(escaped, stdout) : putchar(*text);
    }
    return *text ? text + 1 : text;
}

/* An empty line parts paragraphs, and an indented one stands by itself. */
static void put_prose(const char *text)
{
    for (bool after_indented = false; *text;) {
        if (*text == '\n' || after_indented)
            puts(*text == '\n' ? ".PP" : ".br");
        after_indented = *text == ' ';
        const bool empty = *text == '\n';
        text = put_line(text);
        fputs(empty ? "" : "\n", stdout);
    }
}

static void put_command(const struct command *command)
{
    fputs(".SS \"", stdout);
    put_line(command->name);
    fputs(*command->arguments ? " " : "", stdout);
    put_line(command->arguments);
    puts("\"");
    put_line(command->summary);
    puts(".");
    put_prose(command->details);
    for (const struct option_spec *spec = command->options; spec && spec->name; spec++) {
        fputs(".TP\n\\fB", stdout);
        if (spec->letter)
            printf("\\-%c, ", spec->letter);
        fputs("\\-\\-", stdout);
        put_line(spec->name);
        fputs("\\fR \\fI", stdout);
        put_line(spec->value ? spec->value : "");
        puts("\\fR");
        put_prose(spec->help);
    }
}

static void put_program(void)
{
    puts(".TH AKALIAS 1 \"\" \"akalias " AKALIAS_VERSION "\"\n.nh\n.ad l\n"
         ".SH NAME\nakalias \\- subscriber authentication server whose cards show only aliases\n"
         ".SH SYNOPSIS\n.B akalias\n[\\fB\\-C\\fR \\fIDIR\\fR] [\\fB\\-\\-json\\fR] "
         "\\fICOMMAND\\fR [\\fIOPTIONS\\fR]\n"
         ".SH DESCRIPTION\n"
         "akalias is the home network's server for 2G to 5G and Wi\\-Fi, and the SIM logic to go\n"
         "with it. Start with \\fBinit\\fR, \\fBimport\\fR and \\fBserve\\fR. Results go to\n"
         "standard output, and messages to standard error. Every command works whether or not a\n"
         "server is running.\n"
         ".SH OPTIONS\n"
         ".TP\n\\fB\\-C\\fR \\fIDIR\\fR\n"
         "the data directory; by default $AKALIAS_DIR, or else ./akalias\\-data\n"
         ".TP\n.B \\-\\-json\nresults as JSON\n"
         ".TP\n.B \\-h, \\-\\-help\nthe help of the program or of a command\n"
         ".TP\n.B \\-\\-version\nthe version\n"
         ".SH COMMANDS");
    for (const struct command *const *command = commands; *command; command++)
        put_command(*command);
    puts(".SH EXIT STATUS\n0, 1 for a failure, or 2 for wrong usage.\n"
         ".SH FILES\n"
         ".TP\n.I DIR/akalias.yaml\nthe settings\n"
         ".TP\n.I DIR/master.key\nthe key without which neither database nor backups can be read\n"
         ".TP\n.I /var/lib/akalias\nthe data directory of akalias.service\n"
         ".SH SEE ALSO\n.BR akalias.yaml (5),\nand the manual in share/doc/akalias.");
}

static void put_settings(void)
{
    struct buffer text = {0};
    struct plmn plmn;
    plmn_parse(&plmn, "00101");
    config_write_template(&text, plmn);
    write_be(&text, 1, '\0');
    puts(".TH AKALIAS.YAML 5 \"\" \"akalias " AKALIAS_VERSION "\"\n"
         ".SH NAME\nakalias.yaml \\- the settings of an akalias data directory\n"
         ".SH DESCRIPTION\n"
         "\\fBakalias init\\fR writes the file below. An unknown or repeated name is an error,\n"
         "which gives its line. A relative path starts at the data directory.\n"
         "share/doc/akalias/docs/configuration.md has every setting, with its limits.\n"
         ".PP\n.nf");
    for (const char *rest = (const char *)text.data; *rest; putchar('\n'))
        rest = put_line(rest);
    puts(".fi\n.SH SEE ALSO\n.BR akalias (1)");
    buffer_free(&text);
}

static enum status print_manual(struct invocation *call)
{
    const char *page = call->argument_count ? call->arguments[0] : "akalias";
    const bool of_program = strcmp(page, "akalias") == 0;
    if (!of_program && strcmp(page, CONFIG_FILE) != 0) {
        error_set(&call->error, "the pages are akalias and " CONFIG_FILE);
        return STATUS_USAGE;
    }
    (of_program ? put_program : put_settings)();
    return STATUS_OK;
}

const struct command manual_command = {
    .name = "manual",
    .arguments = "[akalias | " CONFIG_FILE "]",
    .max_arguments = 1,
    .summary = "Print a man page",
    .details = "To read it without installing it: akalias manual | man -l -",
    .run = print_manual,
};
