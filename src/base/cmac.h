/* AES-CMAC (RFC 4493) over the platform's AES, which is all that a card has. Freestanding. */
#ifndef AKALIAS_BASE_CMAC_H
#define AKALIAS_BASE_CMAC_H

#include "base/primitives.h"

struct cmac {
    uint8_t subkey[2][AES_BLOCK];
};

/* Loads the key into the AES engine, where it must stay for as long as `cmac` is used. */
void cmac_start(struct cmac *cmac, const uint8_t key[AES_BLOCK]);
void cmac_compute(const struct cmac *cmac, uint8_t mac[AES_BLOCK], struct span message);

#endif
