/* Subscribers as JSON or CSV, which import reads back. */
#ifndef AKALIAS_PROVISION_EXPORT_H
#define AKALIAS_PROVISION_EXPORT_H

#include "provision/fields.h"
#include "state/state.h"

enum export_detail {
    /* No SQN under a pseudonym: the one that moves when an alias attaches names its holder. */
    WITHOUT_TRACES,
    WITHOUT_KEYS,
    WITH_KEYS, /* and all that an issued card depends on, its aliases included */
};

/* One field as text. False if the subscriber has no such value, or it is withheld. */
bool export_value(struct buffer *out, const struct state *state,
                  const struct subscriber *subscriber, enum field field, enum export_detail detail);

/* An object's members, without its braces. */
void export_json_members(struct buffer *out, const struct state *state,
                         const struct subscriber *subscriber, enum export_detail detail);

/* Whole lines. */
void export_csv_titles(struct buffer *out, enum export_detail detail);
void export_csv_row(struct buffer *out, const struct state *state,
                    const struct subscriber *subscriber, enum export_detail detail);

#endif
