/* How often the fuzzy extractor takes a noisy finger, and another's. */
#ifndef AKALIAS_LAB_FUZZY_RATES_H
#define AKALIAS_LAB_FUZZY_RATES_H

#include <jansson.h>
#include <stdint.h>

/* Each count is out of "trials", with uniformly random templates. The caller owns the result. */
json_t *lab_fuzzy_rates(uint64_t seed);

#endif
