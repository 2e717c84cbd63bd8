/*
 * A large state lies outside the processor's caches, and a request would wait three times for
 * memory. Asked for several requests at once, those waits overlap.
 */
#ifndef AKALIAS_HOME_PREFETCH_H
#define AKALIAS_HOME_PREFETCH_H

#include "state/state.h"

enum { PREFETCH_GROUP = 16 };

/* Changes nothing. An identity may be none. */
void home_prefetch(const struct state *state, const struct imsi identities[PREFETCH_GROUP]);

#endif
