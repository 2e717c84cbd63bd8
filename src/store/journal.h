/*
 * The state in a vault: pages, and a journal of what has changed since. A commit appends one row,
 * and pays for it by folding a little of the journal into the pages, so both stay bounded.
 */
#ifndef AKALIAS_STORE_JOURNAL_H
#define AKALIAS_STORE_JOURNAL_H

#include "state/state.h"
#include "store/vault.h"

/* Fills an empty state. */
bool journal_load(struct vault *vault, const struct head *head, struct state *state,
                  struct error *error);

/* Applies the rows that follow `after`. */
bool journal_replay(struct vault *vault, const struct head *head, uint64_t after,
                    struct state *state, struct error *error);

/*
 * Writes state->changes. `credit` is the caller's to keep: the bytes of pages that are due. If the
 * transaction then fails, the pages of the state must all be touched again.
 */
bool journal_append(struct vault *vault, struct head *head, struct state *state, int64_t *credit,
                    struct error *error);

/* Writes every touched page and empties the journal. Other processes must then load afresh. */
bool journal_fold_all(struct vault *vault, struct head *head, struct state *state,
                      struct error *error);

#endif
