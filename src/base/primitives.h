/*
 * All the cryptography that the card needs from its platform. crypto.c supplies it from OpenSSL,
 * with one AES engine for each thread; firmware links its own. Freestanding.
 */
#ifndef AKALIAS_BASE_PRIMITIVES_H
#define AKALIAS_BASE_PRIMITIVES_H

#include "base/bytes.h"

enum { AES_BLOCK = 16, SHA256_SIZE = 32 };

/* AES-128 in place, under the key that was loaded last. */
void akalias_aes_load_key(const uint8_t key[16]);
void akalias_aes_encrypt(uint8_t *blocks, size_t count);

/* One block, in place. It may leave any key loaded. */
void akalias_aes_decrypt(const uint8_t key[16], uint8_t block[16]);

void akalias_sha256(uint8_t digest[32], const uint8_t *data, size_t size);

/* The `block`th 136 bytes of SHAKE256's output, counted from 1. */
void akalias_shake256_block(uint8_t out[136], unsigned block, const uint8_t *data, size_t size);

#endif
