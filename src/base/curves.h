/* Elliptic curves, from OpenSSL. */
#ifndef AKALIAS_BASE_CURVES_H
#define AKALIAS_BASE_CURVES_H

#include "base/bytes.h"

/* 32 bytes. */
bool x25519_public(uint8_t *public_key, const uint8_t private_key[32]);

/* 32 bytes. False for a point of small order. */
bool x25519_shared(uint8_t *shared, const uint8_t private_key[32], const uint8_t public_key[32]);

/* A compressed point, 33 bytes. False if the number is zero or not below the group's order. */
bool p256_public(uint8_t *public_key, const uint8_t private_key[32]);

/* The x coordinate, 32 bytes. False unless `public_key` is a compressed point of the curve. */
bool p256_shared(uint8_t *shared, const uint8_t private_key[32], const uint8_t public_key[33]);

#endif
