/* Resolving aliases. This is the only way to the ledger, and it leads through the audit log. */
#ifndef AKALIAS_PROVISION_QUESTIONS_H
#define AKALIAS_PROVISION_QUESTIONS_H

#include <jansson.h>

#include "provision/audit_entry.h"

/* All zero, with `query.at` set, has none yet. */
struct questions {
    struct ledger_query query;
    size_t *places; /* of each one's answer, in the order in which they were asked */
    size_t count;
    size_t capacity;
};

bool questions_add(struct questions *questions, const char *alias, struct error *error);

/* Needs no state. Nothing is looked up unless the audit log has the questions. */
bool questions_resolve(struct questions *questions, struct store *store, const struct asker *asker,
                       int64_t now, struct error *error);

static inline const struct holding *questions_answer(const struct questions *questions,
                                                     size_t index)
{
    return &questions->query.answers[questions->places[index]];
}

void questions_free(struct questions *questions);

json_t *holding_json(const struct holding *holding);

#endif
