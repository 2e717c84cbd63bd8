/* AKA's functions as HMAC-SHA-256 with a label each, as two published schemes want. Freestanding.
 */
#ifndef AKALIAS_AKA_LABELLED_H
#define AKALIAS_AKA_LABELLED_H

#include "aka/types.h"

enum { LABELLED_INPUT_MAX = 112 };

/* 1 to 5 are f1 to f5. */
enum { LABEL_F1_STAR = 0x11, LABEL_F5_STAR = 0x15 };

/* The first `size` bytes of HMAC(key, label | input). The key has at most 64 bytes. */
void labelled_f(uint8_t *out, size_t size, uint8_t label, struct span key, struct span input);

void labelled_f1(struct mac *mac, enum mac_kind kind, const struct key_k *k,
                 const struct rand *rand, struct sqn sqn, struct amf amf);
void labelled_f2345(struct response *response, struct key_ak *ak, const struct key_k *k,
                    const struct rand *rand);

#endif
