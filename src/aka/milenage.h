/* Milenage (TS 35.206 4.1), with the standard constants. Freestanding. */
#ifndef AKALIAS_AKA_MILENAGE_H
#define AKALIAS_AKA_MILENAGE_H

#include "aka/types.h"

void milenage_opc(struct key_opc *opc, const struct key_k *k, const struct key_op *op);

/* The work that all functions of one RAND share. Wipe it afterwards. */
struct milenage {
    const struct credentials *keys;
    uint8_t temp[16];
};

/* Loads K into the AES engine, which nothing else may use until the last of the calls below. */
void milenage_begin(struct milenage *run, const struct credentials *keys, const struct rand *rand);
void milenage_f1(struct mac *mac, enum mac_kind kind, const struct milenage *run, struct sqn sqn,
                 struct amf amf);
void milenage_f2345(struct response *response, struct key_ak *ak, const struct milenage *run);
void milenage_f5_star(struct key_ak *ak, const struct milenage *run);

#endif
