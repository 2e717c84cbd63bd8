/* The pool of pseudonyms. Each is free, held, or quarantined, and goes round in that order. */
#ifndef AKALIAS_SCHEME_POOL_H
#define AKALIAS_SCHEME_POOL_H

#include "scheme/scheme.h"

enum { POOL_MIN_DIGITS = 5, POOL_MAX_DIGITS = 8, POOL_ALIASES_PER_SUBSCRIBER = 100 };

/* A pseudonym that is not free. */
struct lease {
    bool held;      /* otherwise quarantined */
    bool presented; /* a serving network has asked for a vector under it */
    uint32_t slot;  /* the holder's */
    uint32_t until; /* when a sweep ends this stage; 0 while it has a role */
};

struct lease lease_unpack(uint64_t value);

bool pool_contains(const struct state *state, struct imsi identity);
uint64_t pool_size(const struct state *state);
bool pool_lease(const struct state *state, struct imsi alias, struct lease *lease);
struct subscriber *pool_holder(const struct state *state, struct imsi alias);

/* How badly a pseudonym is needed decides how full the pool may be when it is drawn. */
enum draw_need {
    DRAW_TO_ROTATE, /* while under half of it is taken */
    DRAW_TO_RESCUE, /* under three quarters */
    DRAW_TO_SERVE,  /* the card has none: while any is free, whatever it has drawn today */
};

/* None if a limit forbids it. The caller gives it a role, and saves the holdings. */
struct imsi pool_draw(struct scheme_context *context, struct subscriber *subscriber,
                      enum draw_need need);

/* Takes this very one, if it is free. */
bool pool_claim(struct scheme_context *context, const struct subscriber *subscriber,
                struct imsi alias);

void pool_mark_presented(struct scheme_context *context, struct imsi alias);

/* Empties a role. Its pseudonym, if it has one, stays held until the second sweep from now. */
void pool_replace(struct scheme_context *context, struct subscriber *subscriber, struct imsi *role);

/* Puts a held pseudonym in quarantine. */
void pool_end(struct scheme_context *context, struct imsi alias);

/* Cuts short a stage that a clock which was ahead has made longer than any can be. */
void pool_limit_wait(struct scheme_context *context, struct imsi alias, struct lease lease);

/*
 * After the clock has gone back: in the ledger, ends a held pseudonym at the latest time that the
 * clock can have shown, and gives it to its holder again now.
 */
void pool_enter_again(struct scheme_context *context, struct imsi alias);

#endif
