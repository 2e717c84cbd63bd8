#include "base/clock.h"
#include "base/textfile.h"
#include "cli/audit.h"
#include "cli/output.h"
#include "provision/cells.h"
#include "provision/questions.h"

enum { INPUT_LIMIT = 1 << 30 };

static bool ask_from_input(struct questions *questions, struct error *error)
{
    struct buffer text = {0};
    struct cells cells = {0};
    bool ok = textfile_read(&text, "-", INPUT_LIMIT, error);
    struct cursor cursor = {ok ? (const char *)text.data : "", 1};
    for (cursor_skip_blank(&cursor, "#"); ok && *cursor.at; cursor_skip_blank(&cursor, "#"))
        ok = cells_read(&cells, &cursor, '\n', error) &&
             (questions_add(questions, cell(&cells, 0), error) ||
              FAIL_AT(error, "line %zu", cells.line));
    buffer_free(&cells.storage);
    buffer_free(&text);
    return ok;
}

static void print_answer(const struct holding *answer, bool json)
{
    if (!json)
        puts(answer->holder.packed ? imsi_format(answer->holder).text : "-");
    else
        print_json(holding_json(answer));
}

static bool print_answers(struct invocation *call, const struct questions *questions, bool many)
{
    const char *when = questions->query.at == LEDGER_LAST ? "" : " at that time";
    size_t unheld = 0;
    for (size_t i = 0; i < questions->count; i++) {
        const struct holding *answer = questions_answer(questions, i);
        unheld += !answer->holder.packed;
        if (answer->holder.packed || many)
            print_answer(answer, call->json);
    }
    if (unheld > 0 && many)
        return FAIL(&call->error, "nobody held %zu of the %zu aliases%s", unheld, questions->count,
                    when);
    return unheld == 0 || FAIL(&call->error, "nobody held %s%s", call->arguments[0], when);
}

static enum status resolve(struct invocation *call, struct open_site *site)
{
    struct error *error = &call->error;
    struct questions questions = {.query.at = LEDGER_LAST};
    const char *at = option_value(call, "at");
    const bool many = strcmp(call->arguments[0], "-") == 0;
    if (at && !time_parse(&questions.query.at, at)) {
        error_set(error, "--at must be a time with its zone, such as 2030-01-31T14:00:00Z");
        return STATUS_USAGE;
    }
    const struct unix_user user = unix_user();
    const struct asker asker = {
        .user = user.name, .sudo_user = user.sudo_user, .reason = option_value(call, "reason")};
    if (asker.reason && !audit_reason_check(asker.reason, error))
        return STATUS_USAGE;
    if (!many && !questions_add(&questions, call->arguments[0], error))
        return STATUS_USAGE;
    const bool ok = (!many || ask_from_input(&questions, error)) &&
                    questions_resolve(&questions, site->store, &asker, clock_now(), error) &&
                    print_answers(call, &questions, many);
    questions_free(&questions);
    return status_of(ok);
}

const struct command resolve_command = {
    .name = "resolve",
    .arguments = "ALIAS",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Print the IMSI that held an alias",
    .details =
        "Without --at, whoever held it last. With '-' as the alias, it reads one a line from\n"
        "standard input and prints one answer a line, which is '-' where nobody held it.\n"
        "The exit status is 1 unless every alias had a holder.\n"
        "Who asked, when and for what is first written to the audit log (`akalias audit`).",
    .options =
        (const struct option_spec[]){
            {.name = "at", .value = "TIME", .help = "RFC 3339, such as 2030-01-31T14:00:00Z"},
            {.name = "reason", .value = "TEXT", .help = "for the audit log, such as a case number"},
            {0},
        },
    .run_on_site = resolve,
};
