#include "scheme/words.h"

static uint64_t key_of(const struct subscriber *subscriber, unsigned word)
{
    return ((uint64_t)subscriber->slot + 1) * WORDS_PER_SUBSCRIBER + word;
}

uint64_t word_get(const struct state *state, const struct subscriber *subscriber, unsigned word)
{
    const uint64_t *value = map_get(&state->tables[TABLE_SCHEME_WORDS], key_of(subscriber, word));
    return value ? *value : 0;
}

void word_put(struct state *state, const struct subscriber *subscriber, unsigned word,
              uint64_t value)
{
    if (value == word_get(state, subscriber, word))
        return;
    if (value)
        state_put_entry(state, TABLE_SCHEME_WORDS, key_of(subscriber, word), value);
    else
        state_remove_entry(state, TABLE_SCHEME_WORDS, key_of(subscriber, word));
}

void block_get(uint8_t block[16], const struct state *state, const struct subscriber *subscriber,
               unsigned word)
{
    store_be(block, 8, word_get(state, subscriber, word));
    store_be(block + 8, 8, word_get(state, subscriber, word + 1));
}

void block_put(struct state *state, const struct subscriber *subscriber, unsigned word,
               const uint8_t block[16])
{
    word_put(state, subscriber, word, load_be(block, 8));
    word_put(state, subscriber, word + 1, load_be(block + 8, 8));
}

void words_clear(struct state *state, const struct subscriber *subscriber)
{
    for (unsigned word = 0; word < WORDS_PER_SUBSCRIBER; word++)
        word_put(state, subscriber, word, 0);
}

struct subscriber *index_find(const struct state *state, uint64_t key)
{
    const uint64_t *slot = map_get(&state->tables[TABLE_SCHEME_INDEX], key);
    return slot ? state_slot(state, (uint32_t)*slot) : NULL;
}

void index_put(struct state *state, uint64_t key, const struct subscriber *subscriber)
{
    if (key)
        state_put_entry(state, TABLE_SCHEME_INDEX, key, subscriber->slot);
}

void index_remove(struct state *state, uint64_t key, const struct subscriber *subscriber)
{
    if (index_find(state, key) == subscriber)
        state_remove_entry(state, TABLE_SCHEME_INDEX, key);
}
