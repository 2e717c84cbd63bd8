/* A site in a few numbers. */
#ifndef AKALIAS_NET_CENSUS_H
#define AKALIAS_NET_CENSUS_H

#include "state/state.h"

struct census {
    uint32_t subscribers[SCHEME_ID_LIMIT]; /* by scheme */
    struct imsi pool;
    uint64_t pool_size;
    uint64_t pool_taken; /* held or in quarantine */
};

/* Takes no time to speak of. */
struct census census_take(const struct state *state);

#endif
