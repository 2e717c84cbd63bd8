/* A cursor that cannot pass its end. It remembers an overrun, so a parser checks once. */
#ifndef AKALIAS_BASE_READER_H
#define AKALIAS_BASE_READER_H

#include "base/bytes.h"

struct reader {
    const uint8_t *next;
    size_t left;
    bool overrun;
};

static inline struct reader reader_of(struct span bytes)
{
    return (struct reader){.next = bytes.data, .left = bytes.size};
}

/* After an overrun every read gives nothing, or zero. */
static inline struct span read_span(struct reader *reader, size_t size)
{
    const struct span taken = {reader->next, size};
    if (size > reader->left) {
        reader->overrun = true;
        reader->left = 0;
        return (struct span){reader->next, 0};
    }
    if (size > 0)
        reader->next += size;
    reader->left -= size;
    return taken;
}

static inline void read_bytes(struct reader *reader, uint8_t *to, size_t size)
{
    const struct span taken = read_span(reader, size);
    bytes_copy(to, taken.data, taken.size);
    for (size_t i = taken.size; i < size; i++)
        to[i] = 0;
}

static inline uint64_t read_be(struct reader *reader, size_t size)
{
    const struct span taken = read_span(reader, size);
    return taken.size == size ? load_be(taken.data, size) : 0;
}

static inline uint8_t read_u8(struct reader *reader)
{
    return (uint8_t)read_be(reader, 1);
}

static inline uint16_t read_u16(struct reader *reader)
{
    return (uint16_t)read_be(reader, 2);
}

static inline uint32_t read_u32(struct reader *reader)
{
    return (uint32_t)read_be(reader, 4);
}

static inline uint64_t read_u64(struct reader *reader)
{
    return read_be(reader, 8);
}

static inline bool reader_ended_cleanly(const struct reader *reader)
{
    return !reader->overrun && reader->left == 0;
}

#endif
