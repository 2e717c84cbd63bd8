#include "base/clock.h"
#include "base/memory.h"
#include "base/textfile.h"
#include "cli/output.h"
#include "provision/cells.h"
#include "provision/fields.h"

enum { INPUT_LIMIT = 1 << 30 };

struct questions {
    struct ledger_query query;
    size_t *places; /* of each one's answer, in the order in which they were asked */
    size_t count;
    size_t capacity;
};

static bool ask(struct questions *questions, const char *text, struct error *error)
{
    struct imsi alias;
    if (!imsi_from_text(&alias, text, error))
        return false;
    questions->places =
        grow(questions->places, &questions->capacity, questions->count + 1, sizeof(size_t));
    questions->places[questions->count++] = ledger_ask(&questions->query, alias);
    return true;
}

static bool ask_from_input(struct questions *questions, struct error *error)
{
    struct buffer text = {0};
    struct cells cells = {0};
    bool ok = textfile_read(&text, "-", INPUT_LIMIT, error);
    struct cursor cursor = {ok ? (const char *)text.data : "", 1};
    for (cursor_skip_blank(&cursor, "#"); ok && *cursor.at; cursor_skip_blank(&cursor, "#"))
        ok = cells_read(&cells, &cursor, '\n', error) &&
             (ask(questions, cell(&cells, 0), error) || FAIL_AT(error, "line %zu", cells.line));
    buffer_free(&cells.storage);
    buffer_free(&text);
    return ok;
}

static void print_answer(const struct holding *answer, bool json)
{
    const bool held = answer->holder.packed != 0;
    if (!json)
        puts(held ? imsi_format(answer->holder).text : "-");
    else
        print_json(json_pack("{ss so so so}", "alias", imsi_format(answer->alias).text, "imsi",
                             json_text(imsi_format(answer->holder).text), "from",
                             json_text(held ? time_format(answer->from).text : ""), "until",
                             json_text(answer->until ? time_format(answer->until).text : "")));
}

static bool print_answers(struct invocation *call, const struct questions *questions, bool many)
{
    const char *when = questions->query.at == LEDGER_LAST ? "" : " at that time";
    size_t unheld = 0;
    for (size_t i = 0; i < questions->count; i++) {
        const struct holding *answer = &questions->query.answers[questions->places[i]];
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
    if (!many && !ask(&questions, call->arguments[0], error))
        return STATUS_USAGE;
    const bool ok = (!many || ask_from_input(&questions, error)) &&
                    store_consult_ledger(site->store, &questions.query, error) &&
                    print_answers(call, &questions, many);
    ledger_query_free(&questions.query);
    free(questions.places);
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
        "The exit status is 1 unless every alias had a holder.",
    .options =
        (const struct option_spec[]){
            {.name = "at", .value = "TIME", .help = "RFC 3339, such as 2030-01-31T14:00:00Z"},
            {0},
        },
    .run_on_site = resolve,
};
