#include "base/rng.h"

#include "base/crypto.h"

void rng_seed(struct rng *rng, uint64_t seed)
{
    *rng = (struct rng){.seeded = true, .seed = seed};
}

static void restock(struct rng *rng)
{
    rng->left = sizeof rng->stock;
    if (!rng->seeded) {
        system_random(rng->stock, sizeof rng->stock);
        return;
    }
    for (size_t at = 0; at < sizeof rng->stock; at += SHA256_SIZE) {
        uint8_t input[16];
        store_be(input, 8, rng->seed);
        store_be(input + 8, 8, rng->counter++);
        akalias_sha256(rng->stock + at, input, sizeof input);
    }
}

void rng_fill(struct rng *rng, uint8_t *bytes, size_t size)
{
    while (size > 0) {
        if (rng->left == 0)
            restock(rng);
        const size_t step = size < rng->left ? size : rng->left;
        rng->left -= step;
        memcpy(bytes, rng->stock + rng->left, step);
        memset(rng->stock + rng->left, 0, step);
        bytes += step;
        size -= step;
    }
}

uint64_t rng_below(struct rng *rng, uint64_t limit)
{
    const uint64_t biased_below = (0 - limit) % limit;
    for (;;) {
        uint8_t bytes[8];
        rng_fill(rng, bytes, sizeof bytes);
        const uint64_t value = load_be(bytes, sizeof bytes);
        if (value >= biased_below)
            return value % limit;
    }
}
