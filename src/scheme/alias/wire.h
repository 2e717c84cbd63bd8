/* What `alias` puts in RAND and in place of AUTS (docs/alias.md). Freestanding. */
#ifndef AKALIAS_SCHEME_ALIAS_WIRE_H
#define AKALIAS_SCHEME_ALIAS_WIRE_H

#include "scheme/card_half.h"

enum { SALT_SIZE = 6, SALT_MOVE_FLAG = 0x80 };

/* A token counts below the first, so that no token can push SEQ near the second. */
#define TOKEN_COUNT_LIMIT (UINT64_C(1) << 39)
#define ALIAS_SEQ_LIMIT (UINT64_C(1) << 40)

struct offer {
    uint64_t presented; /* tails */
    uint64_t offered;
    uint8_t salt[SALT_SIZE];
};

void offer_seal(struct rand *rand, const struct key_rand *key, const struct offer *offer);
void offer_open(struct offer *offer, const struct key_rand *key, const struct rand *rand);

/* With the card's active alias, count and bucket. */
void token_make(struct auts *token, const struct card_state *card, const struct rand *rand);

uint16_t token_bucket(const struct auts *token, const struct key_group *k_group);

/* A mask (base/secret.h): whether this key made the token for this RAND and alias. */
uint64_t token_open(uint64_t *count, const struct key_token *key, const struct resync *resync,
                    struct imsi presented);

#endif
