#include "home/prefetch.h"

#include "scheme/pool.h"

void home_prefetch(const struct state *state, const struct imsi identities[PREFETCH_GROUP])
{
    const struct map *aliases = &state->tables[TABLE_ALIASES];
    const struct map *maps[PREFETCH_GROUP];
    const struct subscriber *subscribers[PREFETCH_GROUP] = {0};
    for (size_t i = 0; i < PREFETCH_GROUP; i++) {
        maps[i] = pool_contains(state, identities[i]) ? aliases : &state->slot_by_imsi;
        map_prefetch(maps[i], identities[i].packed);
    }
    for (size_t i = 0; i < PREFETCH_GROUP; i++) {
        const uint64_t *value = map_get(maps[i], identities[i].packed);
        if (value)
            subscribers[i] = state_prefetch(state, maps[i] == aliases ? lease_unpack(*value).slot
                                                                      : (uint32_t)*value);
    }
    for (size_t i = 0; i < PREFETCH_GROUP; i++)
        if (subscribers[i] && maps[i] == aliases)
            map_prefetch(aliases, subscribers[i]->holds.current.packed);
}
