/* A byte string that grows as it is written. All zero is an empty buffer. */
#ifndef AKALIAS_BASE_BUFFER_H
#define AKALIAS_BASE_BUFFER_H

#include <string.h>

#include "base/bytes.h"

struct buffer {
    uint8_t *data;
    size_t size;
    size_t capacity;
};

/* Makes room for `more` bytes, and returns where they will go. */
uint8_t *buffer_reserve(struct buffer *buffer, size_t more);

/* Removes bytes from the front. */
void buffer_consume(struct buffer *buffer, size_t size);

/* Wipes the contents, since they may be keys. */
void buffer_free(struct buffer *buffer);

/* Leaves a NUL behind the text, which is not counted. */
void write_format(struct buffer *buffer, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

void write_decimal(struct buffer *buffer, uint64_t number);

static inline uint8_t *buffer_extend(struct buffer *buffer, size_t more)
{
    const bool fits = buffer->data && more <= buffer->capacity - buffer->size;
    uint8_t *added = fits ? buffer->data + buffer->size : buffer_reserve(buffer, more);
    buffer->size += more;
    return added;
}

static inline void write_bytes(struct buffer *buffer, const void *bytes, size_t size)
{
    if (size > 0)
        memcpy(buffer_extend(buffer, size), bytes, size);
}

static inline void write_span(struct buffer *buffer, struct span bytes)
{
    write_bytes(buffer, bytes.data, bytes.size);
}

static inline void write_be(struct buffer *buffer, size_t size, uint64_t value)
{
    store_be(buffer_extend(buffer, size), size, value);
}

static inline struct span buffer_span(const struct buffer *buffer)
{
    return (struct span){buffer->data, buffer->size};
}

static inline struct span span_of_text(const char *text)
{
    return (struct span){(const uint8_t *)text, strlen(text)};
}

/* Ended by NULL. Several times faster than write_format, and leaves no NUL. */
static inline void write_texts(struct buffer *buffer, const char *const *texts)
{
    for (; *texts; texts++)
        write_span(buffer, span_of_text(*texts));
}

static inline bool span_equal(struct span a, struct span b)
{
    return a.size == b.size && (a.size == 0 || memcmp(a.data, b.data, a.size) == 0);
}

#endif
