#include "lab/fuzzy_rates.h"

#include "base/fuzzy.h"
#include "base/memory.h"
#include "base/secret.h"

enum { TRIALS = 1000, TEMPLATE_BITS = 8 * sizeof(struct finger_template) };

/* Rising, and closest where the code gives out. */
static const unsigned percentages[] = {0,  5,  10, 12, 14, 15, 16, 17, 18,
                                       19, 20, 21, 22, 23, 25, 30, 40, 50};

struct finger {
    struct finger_template enrolled;
    struct fuzzy_helper helper;
    struct finger_key key;
};

static bool accepts(const struct finger *finger, const struct finger_template *reading)
{
    struct finger_key key;
    return fuzzy_recover(&key, &finger->helper, reading) &&
           secret_equal(key.b, finger->key.b, sizeof key.b);
}

static void flip_another_bit(struct finger_template *reading, const struct finger *finger,
                             struct rng *rng)
{
    for (;;) {
        uint8_t draw[2];
        rng_fill(rng, draw, sizeof draw);
        const size_t at = (size_t)load_be(draw, sizeof draw) % TEMPLATE_BITS;
        const uint8_t bit = (uint8_t)(1U << at % 8);
        if (!((reading->b[at / 8] ^ finger->enrolled.b[at / 8]) & bit)) {
            reading->b[at / 8] ^= bit;
            return;
        }
    }
}

/* One reading grows noisier, and is tried at each share on its way. */
static void try_noisy_readings(int *accepted, const struct finger *finger, struct rng *rng)
{
    struct finger_template reading = finger->enrolled;
    unsigned flipped = 0;
    for (size_t i = 0; i < COUNT_OF(percentages); i++) {
        for (; flipped < (TEMPLATE_BITS * percentages[i] + 50) / 100; flipped++)
            flip_another_bit(&reading, finger, rng);
        accepted[i] += accepts(finger, &reading);
    }
}

static json_t *describe_leak(void)
{
    return json_sprintf(
        "The helper data gives away %d of the template's %d bits, as parities, and shows whether "
        "two cards were enrolled with one finger. The key keeps %d bits only if templates are "
        "uniformly random; real ones are not, and may keep none.",
        FUZZY_LEAKED_BITS, TEMPLATE_BITS, 8 * FUZZY_SECRET_SIZE);
}

json_t *lab_fuzzy_rates(uint64_t seed)
{
    struct rng rng;
    rng_seed(&rng, seed);
    int accepted[COUNT_OF(percentages)] = {0};
    int impostors = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        struct finger finger;
        struct finger_template other;
        rng_fill(&rng, finger.enrolled.b, sizeof finger.enrolled.b);
        rng_fill(&rng, other.b, sizeof other.b);
        fuzzy_enrol(&finger.key, &finger.helper, &finger.enrolled, &rng);
        impostors += accepts(&finger, &other);
        try_noisy_readings(accepted, &finger, &rng);
    }
    json_t *points = json_array();
    for (size_t i = 0; i < COUNT_OF(percentages); i++)
        json_array_append_new(points, json_pack("{sf si}", "flipped", percentages[i] / 100.0,
                                                "accepted", accepted[i]));
    return or_abort(json_pack("{si si si so si si so}", "template_bits", TEMPLATE_BITS,
                              "helper_bits", 8 * FUZZY_HELPER_SIZE, "leaked_bits",
                              FUZZY_LEAKED_BITS, "leak", describe_leak(), "trials", TRIALS,
                              "impostor_accepts", impostors, "points", points));
}
