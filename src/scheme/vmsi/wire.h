/*
 * The RAND of `vmsi` (Saeed et al., 2022, algorithm 1, step 10): V_NEW in 34 bits, SQN_HE in 48 and
 * 46 random bits, under a key made from the 48 bits that travel in AUTN's SQN field. Freestanding.
 */
#ifndef AKALIAS_SCHEME_VMSI_WIRE_H
#define AKALIAS_SCHEME_VMSI_WIRE_H

#include "scheme/card_half.h"

enum { VMSI_NUMBER_BITS = 34, VMSI_FILLER_BITS = 46 };

struct vmsi_secret {
    uint64_t v_new; /* a tail */
    uint64_t sqn_he;
};

/* The plaintext. The filler is what `block` had there. */
void vmsi_pack(struct rand *block, struct vmsi_secret secret);
struct vmsi_secret vmsi_unpack(const struct rand *block);

void vmsi_encode(struct rand *rand, struct sqn key, struct vmsi_secret secret);
struct vmsi_secret vmsi_decode(const struct rand *rand, struct sqn key);

uint64_t number_of_tail(uint64_t tail);
uint64_t tail_of_number(uint64_t number);

extern const struct vmsi_codec vmsi_codec;

#endif
