/* The ledger says who held which alias when. No entry is ever changed. */
#ifndef AKALIAS_STATE_LEDGER_H
#define AKALIAS_STATE_LEDGER_H

#include "base/buffer.h"
#include "base/imsi.h"
#include "base/reader.h"
#include "state/map.h"

enum { LEDGER_ENTRY_SIZE = 21 };

struct ledger_entry {
    struct imsi alias;
    struct imsi holder; /* none: the alias ended */
    int64_t time;
};

void ledger_write(struct buffer *out, struct ledger_entry entry);
bool ledger_read(struct reader *in, struct ledger_entry *entry);

/* Appends the entries but those of holdings that ended before that time. */
void ledger_forget(struct buffer *kept, struct span entries, int64_t before);

/* As the time of a question: whoever held it last. */
#define LEDGER_LAST INT64_MAX

struct holding {
    struct imsi alias;
    struct imsi holder; /* none if nobody held it then */
    int64_t from;
    int64_t until; /* 0 if it has not ended. Both ends count as held. */
};

/* Asks about many aliases at one time. All zero, with `at` set, asks about none yet. */
struct ledger_query {
    int64_t at;
    struct holding *answers;
    size_t count;
    size_t capacity;
    struct map answer_by_alias;
};

/* Returns the place of the alias in `answers`. */
size_t ledger_ask(struct ledger_query *query, struct imsi alias);

/* Each alias's entries must come in the order in which they were written. */
void ledger_consult(struct ledger_query *query, struct span entries);

void ledger_query_free(struct ledger_query *query);

#endif
