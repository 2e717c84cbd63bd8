/* GSUP messages: a type, the IMSI, and more elements, each a tag, a length and a value. */
#ifndef AKALIAS_PROTO_GSUP_CODEC_H
#define AKALIAS_PROTO_GSUP_CODEC_H

#include "base/imsi.h"
#include "base/reader.h"
#include "proto/gsup/codes.h"
#include "proto/gsup/ipa.h"

struct gsup_message {
    enum gsup_procedure procedure;
    enum gsup_role role;
    struct imsi imsi;     /* none, if it is missing or is not 6 to 15 digits */
    struct span elements; /* those after it */
};

struct gsup_element {
    uint8_t tag;
    struct span value;
};

/* False if the frame has no GSUP message, not even a type. */
bool gsup_read(struct gsup_message *message, const struct ipa_frame *frame);

/* False at the end, and then `overrun` tells whether the last one was cut short. */
static inline bool gsup_next(struct reader *elements, struct gsup_element *element)
{
    if (elements->left == 0)
        return false;
    element->tag = read_u8(elements);
    element->value = read_span(elements, read_u8(elements));
    return !elements->overrun;
}

/* The value of the first with that tag. Its `data` is NULL if there is none. */
struct span gsup_find(struct span elements, enum gsup_tag tag);

/* 0 unless there is such an element, of one byte. */
uint8_t gsup_find_byte(struct span elements, enum gsup_tag tag);

/* False, with nothing copied, unless the value has exactly that size. */
static inline bool gsup_copy(uint8_t *to, size_t size, struct span value)
{
    if (value.size == size)
        memcpy(to, value.data, size);
    return value.size == size;
}

const char *gsup_cause_text(unsigned cause);

/* Starts a frame, up to the IMSI. Returns the `start` for ipa_end. */
size_t gsup_begin(struct buffer *out, enum gsup_procedure procedure, enum gsup_role role,
                  struct imsi imsi);

/* Of at most 255 bytes. */
static inline void gsup_write(struct buffer *out, enum gsup_tag tag, struct span value)
{
    write_be(out, 2, (uint64_t)tag << 8 | value.size);
    write_span(out, value);
}

static inline void gsup_write_byte(struct buffer *out, enum gsup_tag tag, unsigned value)
{
    write_be(out, 3, (uint64_t)tag << 16 | 1 << 8 | value);
}

/* An element whose value is written next. Returns the `start` for gsup_close. */
static inline size_t gsup_open(struct buffer *out, enum gsup_tag tag)
{
    write_be(out, 2, (uint64_t)tag << 8);
    return out->size;
}

/* Sets the length, which is the byte before `start`. */
static inline void gsup_close(const struct buffer *out, size_t start)
{
    out->data[start - 1] = (uint8_t)(out->size - start);
}

#endif
