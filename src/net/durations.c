#include "net/durations.h"

const uint64_t duration_bounds_us[DURATION_BUCKETS] = {
    100,   250,    500,    1000,   2500,    5000,    10000,   25000,
    50000, 100000, 250000, 500000, 1000000, 2500000, 5000000, UINT64_MAX};

void durations_add(struct durations *durations, uint64_t took_us)
{
    size_t bucket = 0;
    while (took_us > duration_bounds_us[bucket])
        bucket++;
    durations->counts[bucket]++;
    durations->sum_us += took_us;
}

uint64_t durations_count(const struct durations *durations)
{
    uint64_t count = 0;
    for (size_t i = 0; i < DURATION_BUCKETS; i++)
        count += durations->counts[i];
    return count;
}

uint64_t durations_percentile_us(const struct durations *durations, unsigned percent)
{
    const uint64_t count = durations_count(durations);
    size_t bucket = 0;
    for (uint64_t seen = durations->counts[0]; 100 * seen < percent * count;)
        seen += durations->counts[++bucket];
    return duration_bounds_us[bucket];
}
