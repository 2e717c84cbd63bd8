#include "state/texts.h"

#include <stdlib.h>

#include "base/memory.h"

/* Like FNV-1a, a word at a time. Texts whose hashes collide take the keys that follow. */
static uint64_t first_key(struct span text)
{
    uint64_t hash = UINT64_C(0xcbf29ce484222325);
    while (text.size > 0) {
        const size_t step = text.size < 8 ? 1 : 8;
        hash = (hash ^ (step == 8 ? load_be(text.data, 8) : *text.data)) *
               UINT64_C(0x9e3779b97f4a7c15);
        hash ^= hash >> 32;
        span_advance(&text, step);
    }
    return (hash >> 1) + 1;
}

struct span texts_get(const struct texts *texts, uint32_t number)
{
    if (number == 0 || number > texts->last || !texts->items[number].data)
        return span_of_text("");
    return buffer_span(&texts->items[number]);
}

uint32_t texts_find(const struct texts *texts, struct span text)
{
    for (uint64_t key = first_key(text);; key++) {
        const uint64_t *number = map_get(&texts->by_hash, key);
        if (!number)
            return 0;
        if (span_equal(texts_get(texts, (uint32_t)*number), text))
            return (uint32_t)*number;
    }
}

void texts_set(struct texts *texts, uint32_t number, struct span text)
{
    texts->items = grow(texts->items, &texts->capacity, (size_t)number + 1, sizeof *texts->items);
    if (number > texts->last)
        texts->last = number;
    struct buffer *item = &texts->items[number];
    buffer_free(item);
    buffer_reserve(item, text.size + 1);
    write_span(item, text);

    uint64_t key = first_key(text);
    while (map_get(&texts->by_hash, key) && *map_get(&texts->by_hash, key) != number)
        key++;
    map_put(&texts->by_hash, key, number);
}

void texts_clear(struct texts *texts)
{
    for (size_t i = 0; i < texts->capacity; i++)
        buffer_free(&texts->items[i]);
    free(texts->items);
    map_clear(&texts->by_hash);
    memset(texts, 0, sizeof *texts);
}
