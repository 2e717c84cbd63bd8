/* Latencies, each kept to within a 128th of its value. */
#ifndef AKALIAS_NET_LOAD_HISTOGRAM_H
#define AKALIAS_NET_LOAD_HISTOGRAM_H

#include <stdint.h>

enum { HISTOGRAM_STEPS = 128, HISTOGRAM_OCTAVES = 58 };

/* All zero is an empty one. */
struct histogram {
    uint64_t total;
    uint64_t highest;
    uint64_t counts[HISTOGRAM_OCTAVES * HISTOGRAM_STEPS];
};

void histogram_add(struct histogram *histogram, uint64_t value);

/* A value that this share of all, from 0 to 1, did not exceed. */
uint64_t histogram_quantile(const struct histogram *histogram, double share);

#endif
