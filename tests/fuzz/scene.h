/* A home network and its cards, the same for every input. */
#ifndef AKALIAS_TESTS_SCENE_H
#define AKALIAS_TESTS_SCENE_H

#include "../unit/support.h"
#include "aka/suci_key.h"
#include "fuzz.h"

/* Card n has the IMSI 00101000000000n, and any pseudonym that it shows is 00101900000000n. */
enum scene_card {
    PLAIN_CARD,
    ALIAS_CARD,
    TUAK_CARD, /* with EAP-AKA', an address and a profile of its own */
    BARRED_CARD,
    VMSI_CARD,
    MMSI_CARD,
    DMSI_CARD,
    HMSI_CARD,
    SCENE_CARDS
};

struct scene {
    struct config *config;
    struct state *state;
    struct home *home;
    struct rng *rng;
    struct card cards[SCENE_CARDS];
    struct suci_key suci_keys[2]; /* A with the id 1, and B with 2 */
};

/* An input that changes the configuration sets all that any input changes. */
struct scene *scene_enter(void);

/* Undoes the input's changes now, so that their cost and coverage are its own. */
void scene_leave(struct scene *scene);

/* It changes whenever a vector is issued. */
uint64_t sum_of_counters(const struct state *state);

/* For struct eap_peer, with a struct card. */
void ask_card(void *card, const struct challenge *challenge, struct card_reply *reply);

#endif
