/* Issuing a soft card: what may be chosen, and the text of its file. */
#ifndef AKALIAS_PROVISION_CARD_ORDER_H
#define AKALIAS_PROVISION_CARD_ORDER_H

#include "home/home.h"
#include "provision/cardfile.h"

#define LOWEST_SUCI_KEY UINT64_MAX

/* Its owner wipes it. */
struct card_order {
    uint64_t suci_key; /* 0 is the null scheme */
    struct usim_memory memory;
    struct card_seal sealing;
};

/* These three in turn. `pin` may be NULL; a card that has one gets a random PUK. */
bool card_order_set_pin(struct card_order *order, const char *pin, struct rng *rng,
                        struct error *error);
bool card_order_choose_key(struct card_order *order, const struct state *state,
                           struct error *error);
bool card_order_fill(const struct card_order *order, struct home *home,
                     const struct subscriber *subscriber, struct buffer *text, struct error *error);

#endif
