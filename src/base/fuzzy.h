/*
 * A fuzzy extractor (the code offset of Dodis, Reyzin and Smith): the same key from two readings
 * of a finger that differ in some bits. The code is libfec's Reed-Solomon, laid out five times.
 */
#ifndef AKALIAS_BASE_FUZZY_H
#define AKALIAS_BASE_FUZZY_H

#include "base/rng.h"

enum {
    FUZZY_SECRET_SIZE = 16,
    FUZZY_WORD_SIZE = 51,
    FUZZY_COPIES = 5,
    FUZZY_HELPER_SIZE = FUZZY_COPIES * FUZZY_WORD_SIZE,
    /* The code's redundancy. Only the rest of the template stays hidden. */
    FUZZY_LEAKED_BITS = 8 * (FUZZY_HELPER_SIZE - FUZZY_SECRET_SIZE),
};

/* One reading. The code does not reach its last byte. */
struct finger_template {
    uint8_t b[256];
};

/* Stored in clear. */
struct fuzzy_helper {
    uint8_t b[FUZZY_HELPER_SIZE];
};

struct finger_key {
    uint8_t b[32];
};

/* Each enrolment gives another key, even of the same reading. */
void fuzzy_enrol(struct finger_key *key, struct fuzzy_helper *helper,
                 const struct finger_template *reading, struct rng *rng);

/* False if the reading is too far from the enrolled one. A changed helper gives another key. */
bool fuzzy_recover(struct finger_key *key, const struct fuzzy_helper *helper,
                   const struct finger_template *reading);

#endif
