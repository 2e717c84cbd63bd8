/* ERAND and ERIC of `dmsi` (Ajagaonkar et al., equations 4 to 9), with AES. Freestanding. */
#ifndef AKALIAS_SCHEME_DMSI_WIRE_H
#define AKALIAS_SCHEME_DMSI_WIRE_H

#include "scheme/card_half.h"

enum { RIC_SIZE = 4, DMSI_SIZE = RIC_SIZE + 16 };

/* f_e: `rand` comes in random. */
void dmsi_embed(struct rand *rand, const struct key_rand *key, uint32_t ric);

/* f_x. */
uint32_t dmsi_extract(const struct rand *erand, const struct key_rand *key);

/* RIC | ERIC, from the card's last ERAND. It steps CNT_UE, so the card must then be saved. */
void dmsi_make(uint8_t dmsi[DMSI_SIZE], struct card_state *card, const uint8_t random[8]);

/* f_d: false unless ERIC holds this RIC. */
bool dmsi_open(uint32_t *count, const uint8_t dmsi[DMSI_SIZE], const struct key_token *key);

#endif
