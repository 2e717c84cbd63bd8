/* Durable room for a scheme that needs more than struct subscriber has: its tables of state. */
#ifndef AKALIAS_SCHEME_WORDS_H
#define AKALIAS_SCHEME_WORDS_H

#include "state/state.h"

enum { WORDS_PER_SUBSCRIBER = 256 };

/* A word that was never set is 0. */
uint64_t word_get(const struct state *state, const struct subscriber *subscriber, unsigned word);
void word_put(struct state *state, const struct subscriber *subscriber, unsigned word,
              uint64_t value);

/* 16 bytes, in this word and the next. */
void block_get(uint8_t block[16], const struct state *state, const struct subscriber *subscriber,
               unsigned word);
void block_put(struct state *state, const struct subscriber *subscriber, unsigned word,
               const uint8_t block[16]);

void words_clear(struct state *state, const struct subscriber *subscriber);

/* One index for all schemes, from a number other than 0 to a subscriber. */
struct subscriber *index_find(const struct state *state, uint64_t key);
void index_put(struct state *state, uint64_t key, const struct subscriber *subscriber);
void index_remove(struct state *state, uint64_t key, const struct subscriber *subscriber);

#endif
