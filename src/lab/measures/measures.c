#include "lab/measures/measures.h"

#include <stdlib.h>

void world_forget(struct world *world)
{
    world->trace.count = 0;
    world->state.changes.size = 0;
    world->state.ledger.size = 0;
}

bool traced_attach(struct world *world, size_t phone, unsigned vectors)
{
    struct session session = session_new(world);
    session.wanted_vectors = vectors;
    world_forget(world);
    return world_run(world, &world->phones[phone], &session, MESSAGE_NONE) == MESSAGE_ACCEPT;
}

struct world *settled_world(const struct protocol *protocol, uint64_t seed)
{
    struct world *world = world_new(protocol, (struct world_options){.seed = seed});
    world->home.context.policy.draws_per_day = UINT32_MAX;
    for (size_t phone = 0; phone < POPULATION; phone++)
        traced_attach(world, phone, 1);
    return world;
}

static int compare_numbers(const void *a, const void *b)
{
    const double first = *(const double *)a;
    const double second = *(const double *)b;
    return (first > second) - (first < second);
}

double median(double *values, size_t count)
{
    qsort(values, count, sizeof *values, compare_numbers);
    return values[count / 2];
}
