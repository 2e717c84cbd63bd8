/* Making and checking AUTN and AUTS (TS 33.102 6.3), with either algorithm. Freestanding. */
#ifndef AKALIAS_AKA_AKA_H
#define AKALIAS_AKA_AKA_H

#include "aka/types.h"

/* TS 33.401 6.1.1: the first bit of AMF marks a vector as made for EPS, 5G or EAP-AKA'. */
enum { AMF_SEPARATION_BIT = 0x80, AUTN_AT_AMF = SQN_SIZE, AUTN_AT_MAC = 8 };

/* Sets keys->opc, given the other fields. */
void aka_derive_opc(struct credentials *keys, const struct key_op *op);

/* Whether the sizes suit the algorithm. Everything below relies on it. */
bool aka_credentials_valid(const struct credentials *keys);

/* 6.3.2. Completes a vector whose RAND is set. */
void aka_make_vector(struct vector *vector, const struct credentials *keys, struct sqn sqn,
                     struct amf amf);

/*
 * 6.3.3, in constant time. Returns a mask (base/secret.h) that is set if the MAC is right; the
 * outputs mean nothing otherwise.
 */
uint64_t aka_open_challenge(struct response *response, struct sqn *sqn,
                            const struct credentials *keys, const struct challenge *challenge);

void aka_make_auts(struct auts *auts, const struct credentials *keys, const struct rand *rand,
                   struct sqn highest);

/* 6.3.5. Sets `highest` only if MAC-S is right. */
bool aka_open_auts(struct sqn *highest, const struct credentials *keys,
                   const struct resync *resync);

#endif
