/*
 * TUAK (TS 35.231 clause 6). The sizes of its outputs enter the computation, so each function takes
 * them, in bytes; AKA itself only has room for some. Freestanding.
 */
#ifndef AKALIAS_AKA_TUAK_H
#define AKALIAS_AKA_TUAK_H

#include "aka/types.h"

struct tuak_sizes {
    size_t res; /* 4, 8, 16 or 32 */
    size_t ck;  /* 16 or 32 */
    size_t ik;  /* 16 or 32 */
};

struct tuak_outputs {
    uint8_t res[32];
    uint8_t ck[32];
    uint8_t ik[32];
    struct key_ak ak;
};

void tuak_topc(struct key_opc *topc, const struct key_k *k, const struct key_op *top,
               unsigned iterations);

/* `size` is 8, 16 or 32. */
void tuak_f1(uint8_t *mac, size_t size, enum mac_kind kind, const struct credentials *keys,
             const struct rand *rand, struct sqn sqn, struct amf amf);
void tuak_f2345(struct tuak_outputs *outputs, struct tuak_sizes sizes,
                const struct credentials *keys, const struct rand *rand);
void tuak_f5_star(struct key_ak *ak, const struct credentials *keys, const struct rand *rand);

#endif
