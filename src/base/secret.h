/* Work on secrets with no branch or index that depends on them. Freestanding. */
#ifndef AKALIAS_BASE_SECRET_H
#define AKALIAS_BASE_SECRET_H

#include "base/bytes.h"

/* Masks are all ones for true and zero for false. */
uint64_t mask_if_equal(const uint8_t *a, const uint8_t *b, size_t size);

/* Both numbers must be below 2^63. */
static inline uint64_t mask_if_above(uint64_t a, uint64_t b)
{
    uint64_t mask = 0 - ((b - a) >> 63);
    __asm__("" : "+r"(mask)); /* or clang sees that it has two values, and branches on it */
    return mask;
}

static inline uint64_t mask_select(uint64_t mask, uint64_t if_set, uint64_t if_clear)
{
    return (if_set & mask) | (if_clear & ~mask);
}

static inline uint64_t secret_max(uint64_t a, uint64_t b)
{
    return mask_select(mask_if_above(a, b), a, b);
}

/*
 * Returns the value, which came from secrets but may be known from here on. The test under valgrind
 * supplies its own (docs/fuzzing.md); firmware has none.
 */
#if __STDC_HOSTED__
uint64_t declassify(uint64_t value);
#else
#define declassify(value) ((uint64_t)(value))
#endif

/* Whether they are equal may be known; where they differ may not. */
static inline bool secret_equal(const uint8_t *a, const uint8_t *b, size_t size)
{
    return declassify(mask_if_equal(a, b, size) & 1);
}

/* Zeroes the bytes unless the mask is set. */
void mask_keep(uint64_t mask, uint8_t *bytes, size_t size);

/* Zeroes memory in a way that the compiler may not leave out. */
void wipe(void *memory, size_t size);

#endif
