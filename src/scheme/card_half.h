/* The half of a scheme that runs on the card. Freestanding. */
#ifndef AKALIAS_SCHEME_CARD_HALF_H
#define AKALIAS_SCHEME_CARD_HALF_H

#include "aka/sqn.h"
#include "base/imsi.h"

enum scheme_id {
#define SCHEME(number, constant, name) constant = (number),
#include "scheme/schemes.def"
#undef SCHEME
    SCHEME_COUNT
};

struct key_rand {
    uint8_t b[16];
};

struct key_token {
    uint8_t b[16];
};

struct key_group {
    uint8_t b[16];
};

/* Derived from K when the card is issued, so that a card needs no hash. */
struct alias_keys {
    struct key_rand rand;
    struct key_token token;
};

struct card_state {
    /* Fixed when the card is issued. */
    enum scheme_id scheme;
    struct credentials keys;
    struct alias_keys alias;
    struct key_group k_group;
    uint16_t bucket;

    struct imsi active; /* what the card says that it is */
    struct imsi next;   /* what it will say after a reset */
    bool wants_refresh;
    struct seq_array accepted;
    uint64_t count;        /* alias: the count of the last token. vmsi: SQN_UE. dmsi: CNT_UE. */
    struct rand last_rand; /* dmsi: ERAND. hmsi: SRAND. */
};

enum card_verdict { CARD_ACCEPTED, CARD_SYNC_FAILURE, CARD_MAC_FAILURE, CARD_STORAGE_FAILURE };

struct card_reply {
    enum card_verdict verdict;
    struct response response; /* if accepted; otherwise zero */
    struct auts auts;         /* after a synchronisation failure; otherwise zero */
};

/* Changes `state` freely: the card core stores it before the reply leaves. */
typedef void card_half(struct card_state *state, const struct challenge *challenge,
                       struct card_reply *reply);

#define SCHEME(number, constant, name) card_half name##_card;
#include "scheme/schemes.def"
#undef SCHEME

#endif
