#include "net/census.h"

#include "scheme/pool.h"

struct census census_take(const struct state *state)
{
    struct census census = {.pool = state->site.pool,
                            .pool_size = pool_size(state),
                            .pool_taken = state->tables[TABLE_ALIASES].count};
    memcpy(census.subscribers, state->scheme_counts, sizeof census.subscribers);
    return census;
}
