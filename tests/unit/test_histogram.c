#include "support.h"

#include "base/memory.h"
#include "net/load/histogram.h"

enum { VALUES = 5000 };

static int compare(const void *a, const void *b)
{
    const uint64_t left = *(const uint64_t *)a;
    const uint64_t right = *(const uint64_t *)b;
    return (left > right) - (left < right);
}

TEST(a_quantile_is_never_below_the_true_one_and_at_most_a_128th_above)
{
    struct histogram *histogram = allocate(1, sizeof *histogram);
    uint64_t values[VALUES];
    struct rng rng;
    rng_seed(&rng, 1);
    for (size_t i = 0; i < VALUES; i++) {
        values[i] = rng_below(&rng, UINT64_MAX) >> rng_below(&rng, 64);
        histogram_add(histogram, values[i]);
    }
    qsort(values, VALUES, sizeof *values, compare);
    for (size_t i = 0; i < VALUES; i += 7) {
        const uint64_t found = histogram_quantile(histogram, ((double)i + 0.5) / VALUES);
        assert_true(found >= values[i] && found - values[i] <= values[i] / HISTOGRAM_STEPS);
    }
    assert_int_equal(histogram_quantile(histogram, 1), values[VALUES - 1]);
    free(histogram);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_quantile_is_never_below_the_true_one_and_at_most_a_128th_above),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
