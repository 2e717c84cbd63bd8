#include "net/load/histogram.h"

#include <math.h>

static unsigned place_of(uint64_t value)
{
    unsigned shift = 0;
    while (value >> shift >= (uint64_t)HISTOGRAM_STEPS * 2)
        shift++;
    return shift * HISTOGRAM_STEPS + (unsigned)(value >> shift);
}

static uint64_t top_of(unsigned place)
{
    const unsigned shift = place < HISTOGRAM_STEPS ? 0 : place / HISTOGRAM_STEPS - 1;
    return ((uint64_t)(place - shift * HISTOGRAM_STEPS + 1) << shift) - 1;
}

void histogram_add(struct histogram *histogram, uint64_t value)
{
    histogram->counts[place_of(value)]++;
    histogram->total++;
    if (value > histogram->highest)
        histogram->highest = value;
}

uint64_t histogram_quantile(const struct histogram *histogram, double share)
{
    const uint64_t rank = (uint64_t)ceil(share * (double)histogram->total);
    uint64_t seen = 0;
    for (unsigned place = 0; place < place_of(histogram->highest); place++) {
        seen += histogram->counts[place];
        if (seen >= rank)
            return top_of(place);
    }
    return histogram->highest;
}
