/* Numbered byte strings that many records share, such as profiles. Numbers start at 1. */
#ifndef AKALIAS_STATE_TEXTS_H
#define AKALIAS_STATE_TEXTS_H

#include "base/buffer.h"
#include "state/map.h"

/* All zero is an empty list. */
struct texts {
    struct buffer *items;
    size_t capacity;
    uint32_t last;
    struct map by_hash;
};

/* Empty if there is none. A NUL follows the bytes. */
struct span texts_get(const struct texts *texts, uint32_t number);

/* 0 if there is none. */
uint32_t texts_find(const struct texts *texts, struct span text);

void texts_set(struct texts *texts, uint32_t number, struct span text);
void texts_clear(struct texts *texts);

#endif
