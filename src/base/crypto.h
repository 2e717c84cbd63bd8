/* The seam to OpenSSL, beyond what primitives.h declares. */
#ifndef AKALIAS_BASE_CRYPTO_H
#define AKALIAS_BASE_CRYPTO_H

#include "base/buffer.h"
#include "base/primitives.h"

/* MD5 and SHA-1 are here only because RADIUS and EAP-AKA are built on them. */
enum hash { HASH_MD5, HASH_SHA1, HASH_SHA256, HASH_COUNT };
enum { MD5_SIZE = 16, SHA1_SIZE = 20 };

static inline size_t hash_size(enum hash kind)
{
    return kind == HASH_MD5 ? MD5_SIZE : kind == HASH_SHA1 ? SHA1_SIZE : SHA256_SIZE;
}

/* Of the parts, joined. */
void hash_parts(enum hash kind, uint8_t *digest, const struct span *parts, size_t count);
void hmac_parts(enum hash kind, uint8_t *mac, struct span key, const struct span *parts,
                size_t count);

/* SHA-1's state after its first block, with no padding: FIPS 186-2's function G. */
void sha1_compress(uint8_t state[SHA1_SIZE], const uint8_t block[64]);

enum direction { ENCRYPT, DECRYPT };

/* In place, on at least one whole block. */
void aes_cbc(enum direction direction, const uint8_t key[16], const uint8_t iv[AES_BLOCK],
             uint8_t *blocks, size_t size);

/* In place, either way. The counter is the last 32 bits of the block. */
void aes_ctr(const uint8_t key[16], const uint8_t first_block[AES_BLOCK], uint8_t *bytes,
             size_t size);

void hmac_sha256(uint8_t mac[SHA256_SIZE], struct span key, struct span message);

/* RFC 4648 section 4, padded. Both append. */
void base64_encode(struct buffer *out, struct span bytes);
bool base64_decode(struct buffer *out, const char *text);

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
