/*
 * Sequence numbers (TS 33.102 annex C). An SQN is SEQ, which counts vectors, followed by IND. The
 * card remembers one SEQ for each IND, so serving networks with different INDs can use their
 * vectors in any order. Freestanding.
 */
#ifndef AKALIAS_AKA_SQN_H
#define AKALIAS_AKA_SQN_H

#include "aka/types.h"

#define SQN_MAX ((UINT64_C(1) << 48) - 1)

enum { IND_BITS = 5, IND_COUNT = 1 << IND_BITS, IND_MAX_BITS = 16 };

/* C.3.2: how far ahead of its own SEQ a card with the recommended settings accepts one. */
#define SEQ_WINDOW (UINT64_C(1) << 28)

static inline uint64_t sqn_seq(struct sqn sqn, unsigned ind_bits)
{
    return sqn.value >> ind_bits;
}

static inline struct sqn sqn_make(uint64_t seq, unsigned ind, unsigned ind_bits)
{
    return (struct sqn){seq << ind_bits | (ind & ((1U << ind_bits) - 1))};
}

/* Moves SEQ on, but not past the last one. */
struct sqn sqn_skip(struct sqn sqn, uint64_t steps, unsigned ind_bits);

/* C.2.2: the card's side. SEQ and IND are secret, so each function reads the whole array. */
struct seq_array {
    uint64_t seq[IND_COUNT];
};

/* A mask (base/secret.h). There is no upper window, so that no jump can lock the card out. */
uint64_t seq_array_is_fresh(const struct seq_array *array, struct sqn sqn);
void seq_array_accept_if(uint64_t mask, struct seq_array *array, struct sqn sqn);
struct sqn seq_array_highest(const struct seq_array *array);

#endif
