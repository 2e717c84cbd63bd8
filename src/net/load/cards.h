/* The cards behind a load: as little of each as it takes to check a vector. */
#ifndef AKALIAS_NET_LOAD_CARDS_H
#define AKALIAS_NET_LOAD_CARDS_H

#include "scheme/scheme.h"

struct load_card {
    struct imsi identity; /* to ask under next */
    struct sqn highest;
    struct key_rand k_rand;
    struct credentials keys;
    bool rotates;
    bool busy;
};

/* All zero is an empty set. */
struct load_cards {
    struct load_card *items;
    size_t count;
    size_t capacity;
};

/* Takes a `plain` subscriber, or an `alias` one with a card, unless it is barred. */
void load_cards_add(struct load_cards *cards, const struct subscriber *subscriber);
void load_cards_free(struct load_cards *cards);

/* Takes up the alias on offer. Returns what is wrong with the challenge, or NULL. */
const char *load_card_answer(struct load_card *card, const struct challenge *challenge,
                             struct response *response);

static inline bool res_equal(const struct res *a, const struct res *b)
{
    return a->size == b->size && memcmp(a->b, b->b, a->size) == 0;
}

#endif
