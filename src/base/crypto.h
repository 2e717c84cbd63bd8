/* The seam to OpenSSL, beyond what primitives.h declares. */
#ifndef AKALIAS_BASE_CRYPTO_H
#define AKALIAS_BASE_CRYPTO_H

#include "base/buffer.h"
#include "base/primitives.h"

void hmac_sha256(uint8_t mac[SHA256_SIZE], struct span key, struct span message);

void system_random(uint8_t *bytes, size_t size);

struct sealing_key {
    uint8_t b[32];
};

/*
 * Appends salt | ciphertext | tag: AES-256-GCM under a key derived for this message alone, so
 * that there is no limit on how many are sealed. `place` is authenticated but not stored.
 */
void seal(struct buffer *out, const struct sealing_key *key, struct span place, struct span plain);

/* Appends the plaintext, unless the key or the place is wrong or a bit has changed. */
bool unseal(struct buffer *out, const struct sealing_key *key, struct span place,
            struct span sealed);

#endif
