/* Randomness, passed in so that a test can replay a run from its seed. One for each thread. */
#ifndef AKALIAS_BASE_RNG_H
#define AKALIAS_BASE_RNG_H

#include "base/bytes.h"

/* All zero draws on the system's generator. */
struct rng {
    bool seeded;
    uint64_t seed;
    uint64_t counter;
    size_t left;
    uint8_t stock[2048];
};

/* Predictable: never for keys or challenges in service. */
void rng_seed(struct rng *rng, uint64_t seed);

void rng_fill(struct rng *rng, uint8_t *bytes, size_t size);

/* Uniform in 0 .. limit - 1. */
uint64_t rng_below(struct rng *rng, uint64_t limit);

#endif
