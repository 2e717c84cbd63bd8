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

static inline uint64_t load_be(const uint8_t *from, size_t size)
{
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++)
        value = value << 8 | from[i];
    return value;
}

static inline void store_be(uint8_t *to, size_t size, uint64_t value)
{
    for (size_t i = size; i-- > 0; value >>= 8)
        to[i] = (uint8_t)value;
}

#endif
