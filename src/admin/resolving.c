/* The routes that resolve aliases. */
#include "admin/operations.h"
#include "base/clock.h"
#include "provision/questions.h"

enum { MAX_ALIASES = 100000 };

static bool resolve(const struct admin_call *call, struct questions *questions, const char *at,
                    const char *reason)
{
    const struct ip_text address = ip_format(&call->request->remote);
    const struct asker asker = {
        .token = call->request->token.name, .address = address.text, .reason = reason};
    struct error error;
    if (at && !time_parse(&questions->query.at, at))
        return admin_refuse(call->response, 400, "at",
                            "at must be a time with its zone, such as 2030-01-31T14:00:00Z");
    if (reason && !audit_reason_check(reason, &error))
        return admin_fail(call->response, 400, "reason", &error);
    if (questions_resolve(questions, call->store, &asker, call->now, &error))
        return true;
    admin_store_failed(call, &error);
    return false;
}

static void answer_one(const struct admin_call *call)
{
    const struct admin_request *request = call->request;
    const char *at = admin_parameter(request, "at");
    struct questions questions = {.query.at = LEDGER_LAST};
    struct error error;
    if (!questions_add(&questions, request->argument, &error)) {
        admin_fail(call->response, 400, "alias", &error);
    } else if (resolve(call, &questions, at, admin_parameter(request, "reason"))) {
        const struct holding *answer = questions_answer(&questions, 0);
        if (answer->holder.packed)
            admin_answer(call->response, 200, holding_json(answer));
        else
            admin_refuse(call->response, 404, "alias", "nobody held %s%s",
                         imsi_format(answer->alias).text, at ? " at that time" : "");
    }
    questions_free(&questions);
}

const struct admin_steps resolve_one = {.aside = answer_one};

static bool read_aliases(const struct admin_call *call, struct questions *questions)
{
    const json_t *aliases = json_object_get(call->request->json, "aliases");
    const size_t count = json_array_size(aliases);
    struct error error;
    if (count == 0 || count > MAX_ALIASES)
        return admin_refuse(call->response, count ? 413 : 400, "aliases",
                            "aliases must be an array of 1 to %d", MAX_ALIASES);
    for (size_t i = 0; i < count; i++) {
        const char *alias = json_string_value(json_array_get(aliases, i));
        if (alias ? questions_add(questions, alias, &error)
                  : FAIL(&error, "an alias must be a string"))
            continue;
        char field[32];
        snprintf(field, sizeof field, "aliases[%zu]", i);
        return admin_fail(call->response, 400, field, &error);
    }
    return true;
}

static void answer_many(const struct admin_call *call)
{
    static const struct member members[] = {
        {"aliases", AS_LIST}, {"at", AS_TEXT}, {"reason", AS_TEXT}, {0}};
    struct admin_request *request = call->request;
    struct buffer *out = &call->response->body;
    struct questions questions = {.query.at = LEDGER_LAST};
    if (admin_read_body(request, call->response, members) && read_aliases(call, &questions) &&
        resolve(call, &questions, admin_text(request, "at"), admin_text(request, "reason"))) {
        for (size_t i = 0; i < questions.count; i++) {
            write_span(out, span_of_text(i ? "," : "{\"holdings\":["));
            write_json(out, holding_json(questions_answer(&questions, i)));
        }
        write_format(out, "]}\n");
        call->response->status = 200;
    }
    questions_free(&questions);
    json_decref(request->json); /* here, since it may be large */
    request->json = NULL;
}

const struct admin_steps resolve_many = {.aside = answer_many};
