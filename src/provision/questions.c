#include "provision/questions.h"

#include "base/clock.h"
#include "base/memory.h"
#include "provision/fields.h"

bool questions_add(struct questions *questions, const char *alias, struct error *error)
{
    struct imsi identity;
    if (!imsi_from_text(&identity, alias, error))
        return false;
    questions->places =
        grow(questions->places, &questions->capacity, questions->count + 1, sizeof(size_t));
    questions->places[questions->count++] = ledger_ask(&questions->query, identity);
    return true;
}

bool questions_resolve(struct questions *questions, struct store *store, const struct asker *asker,
                       int64_t now, struct error *error)
{
    struct ledger_query *query = &questions->query;
    struct imsi *aliases = allocate(query->count, sizeof *aliases);
    for (size_t i = 0; i < query->count; i++)
        aliases[i] = query->answers[i].alias;
    const struct audit_entry entry = {AUDIT_RESOLVE, now, *asker, query->at, aliases, query->count};
    const bool recorded = audit_record(store, &entry, error);
    free(aliases);
    return recorded && store_consult_ledger(store, query, error);
}

void questions_free(struct questions *questions)
{
    ledger_query_free(&questions->query);
    free(questions->places);
}

json_t *holding_json(const struct holding *holding)
{
    const bool held = holding->holder.packed != 0;
    return json_pack("{ss ss? ss? ss?}", "alias", imsi_format(holding->alias).text, "imsi",
                     held ? imsi_format(holding->holder).text : NULL, "from",
                     held ? time_format(holding->from).text : NULL, "until",
                     holding->until ? time_format(holding->until).text : NULL);
}
