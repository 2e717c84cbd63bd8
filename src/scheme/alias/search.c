#include "scheme/alias/search.h"

#include "base/secret.h"
#include "scheme/alias/wire.h"

enum { LOOK_AHEAD = 8 };

struct extent {
    struct bucket largest;
    /*
     * A power of two above the number of every bucket in use. Anybody can flip bits of a token's
     * bucket, and whether that takes it past such a bound depends only on the bits flipped.
     */
    size_t bound;
};

static struct extent extent_of_buckets(const struct state *state)
{
    struct extent extent = {0};
    for (size_t number = 0; number < state->bucket_capacity; number++) {
        const struct bucket *bucket = &state->buckets[number];
        if (bucket->count > extent.largest.count)
            extent.largest = *bucket;
        while (bucket->count > 0 && extent.bound <= number)
            extent.bound = extent.bound ? 2 * extent.bound : 1;
    }
    return extent;
}

static uint16_t bucket_named(const struct state *state, const struct auts *token)
{
    struct key_group k_group;
    memcpy(k_group.b, state->site.k_group, sizeof k_group);
    const uint16_t number = (uint16_t)declassify(token_bucket(token, &k_group));
    wipe(&k_group, sizeof k_group);
    return number;
}

struct search {
    struct state *state;
    const struct auth_request *request;
    uint64_t slot; /* SLOT_LIMIT until the maker is found */
    uint64_t count;
};

/* The work is the same whether or not the answer `counts`. */
static void try_candidate(struct search *search, uint32_t slot, bool counts)
{
    struct subscriber *candidate = state_slot(search->state, slot);
    uint64_t count = 0;
    const uint64_t made = token_open(&count, &scheme_keys(candidate)->token,
                                     &search->request->resync, search->request->identity) &
                          mask_if_above(counts && candidate->scheme == SCHEME_ALIAS, 0);
    search->slot = mask_select(made, slot, search->slot);
    search->count = mask_select(made, count, search->count);
}

static uint32_t slot_at(struct bucket bucket, struct bucket padding, size_t place)
{
    return (place < bucket.count ? bucket : padding).slots[place];
}

/* Looks ahead, or a bucket that the last search left in the cache would be faster. */
static void try_all(struct search *search, struct bucket bucket, struct bucket largest)
{
    for (size_t i = 0; i < largest.count; i++) {
        if (i + LOOK_AHEAD < largest.count)
            state_prefetch(search->state, slot_at(bucket, largest, i + LOOK_AHEAD));
        try_candidate(search, slot_at(bucket, largest, i), i < bucket.count);
    }
}

struct subscriber *search_token_maker(struct scheme_context *context,
                                      const struct subscriber *holder,
                                      const struct auth_request *request, uint64_t *count)
{
    struct search search = {context->state, request, SLOT_LIMIT, 0};
    const struct extent extent = extent_of_buckets(context->state);
    const uint16_t number = bucket_named(context->state, &request->resync.auts);
    if (number >= extent.bound)
        return NULL;
    const bool allowed =
        !context->may_search || context->may_search(context->gate, extent.largest.count);
    if (allowed)
        try_all(&search, state_bucket(context->state, number), extent.largest);
    else
        try_candidate(&search, holder ? holder->slot : extent.largest.slots[0],
                      holder && holder->bucket == number);
    struct subscriber *found = state_slot(context->state, (uint32_t)declassify(search.slot));
    context->tallies.refused_searches += !allowed && !found;
    *count = declassify(search.count);
    return found;
}
