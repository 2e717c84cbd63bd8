/* What the home network stores for a subscriber, beyond what it stores under `plain`. */
#include "lab/measures/measures.h"
#include "state/pages.h"

enum { LATER_ATTACHES = 10 };

static double stored_bits(struct world *world)
{
    struct buffer pages = {0};
    pages_take_all(&world->state, &pages);
    const double bits = 8.0 * (double)pages.size / POPULATION;
    buffer_free(&pages);
    return bits + world->protocol->record_bits;
}

static double bits_after(const struct protocol *protocol, uint64_t seed, unsigned attaches)
{
    struct world *world = world_new(protocol, (struct world_options){.seed = seed});
    world->home.context.policy.draws_per_day = UINT32_MAX;
    for (size_t i = 0; i < (size_t)attaches * POPULATION; i++)
        traced_attach(world, i % POPULATION, STORAGE_VECTORS);
    const double bits = stored_bits(world);
    world_free(world);
    return bits;
}

json_t *measure_storage(const struct protocol *protocol, uint64_t seed)
{
    const struct protocol *plain = protocol_find("plain");
    const double bits = bits_after(protocol, seed, 1);
    return json_pack(
        "{si sf sf si sf}", "vectors", STORAGE_VECTORS, "bits", bits, "extra_bits",
        bits - bits_after(plain, seed, 1), "later_attaches", LATER_ATTACHES, "later_extra_bits",
        bits_after(protocol, seed, LATER_ATTACHES) - bits_after(plain, seed, LATER_ATTACHES));
}
