/* How long things took, in the few fixed buckets of a Prometheus histogram. */
#ifndef AKALIAS_NET_DURATIONS_H
#define AKALIAS_NET_DURATIONS_H

#include <stddef.h>
#include <stdint.h>

enum { DURATION_BUCKETS = 16 };

/* The most that each bucket takes. The last is UINT64_MAX. */
extern const uint64_t duration_bounds_us[DURATION_BUCKETS];

/* All zero is an empty one. */
struct durations {
    uint64_t counts[DURATION_BUCKETS];
    uint64_t sum_us;
};

void durations_add(struct durations *durations, uint64_t took_us);
uint64_t durations_count(const struct durations *durations);

/* The lowest bound that this many in a hundred did not exceed. */
uint64_t durations_percentile_us(const struct durations *durations, unsigned percent);

#endif
