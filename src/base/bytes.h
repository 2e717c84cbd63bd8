/* Byte strings and big-endian numbers. Freestanding. */
#ifndef AKALIAS_BASE_BYTES_H
#define AKALIAS_BASE_BYTES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Bytes that somebody else owns. */
struct span {
    const uint8_t *data;
    size_t size;
};

#define SPAN_OF(array) ((struct span){(array), sizeof(array)})

static inline void span_advance(struct span *span, size_t size)
{
    span->data += size;
    span->size -= size;
}

static inline void bytes_copy(uint8_t *restrict to, const uint8_t *restrict from, size_t size)
{
    for (size_t i = 0; i < size; i++)
        to[i] = from[i];
}

static inline void bytes_xor(uint8_t *restrict into, const uint8_t *restrict with, size_t size)
{
    for (size_t i = 0; i < size; i++)
        into[i] ^= with[i];
}

/* Unrolled, these loops become one instruction; a card's firmware would rather be small. */
#ifdef __OPTIMIZE_SIZE__
#define UNROLLED
#else
#define UNROLLED _Pragma("GCC unroll 8")
#endif

static inline uint64_t load_be(const uint8_t *from, size_t size)
{
    uint64_t value = 0;
    UNROLLED
    for (size_t i = 0; i < size; i++)
        value = value << 8 | from[i];
    return value;
}

static inline void store_be(uint8_t *to, size_t size, uint64_t value)
{
    UNROLLED
    for (size_t i = size; i > 0; i--, value >>= 8)
        to[i - 1] = (uint8_t)value;
}

#endif
