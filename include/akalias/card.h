/*
 * The akalias USIM, for firmware (docs/card.md). It needs no heap, no clock, no random numbers and
 * no C library beyond memcpy and memset.
 *
 * Built with -DAKALIAS_CARD_SMALL it has `plain` and `alias` with Milenage, and needs only AES.
 */
#ifndef AKALIAS_CARD_H
#define AKALIAS_CARD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Cryptography, which the platform links in. None of it may take a time that depends on a key. */

/* AES-128 in place, under the key that was loaded last. */
void akalias_aes_load_key(const uint8_t key[16]);
void akalias_aes_encrypt(uint8_t *blocks, size_t count);

/* One block, in place. It may leave any key loaded. */
void akalias_aes_decrypt(const uint8_t key[16], uint8_t block[16]);

/* Not in a small build. The second gives the `block`th 136 bytes of SHAKE256, counted from 1. */
void akalias_sha256(uint8_t digest[32], const uint8_t *data, size_t size);
void akalias_shake256_block(uint8_t out[136], unsigned block, const uint8_t *data, size_t size);

enum {
    AKALIAS_BANK_SIZE = 720,
    AKALIAS_CHUNK_SIZE = 16,
    AKALIAS_RESPONSE_MAX = 72, /* with the status word */
    AKALIAS_ATR_SIZE = 13,
};

/*
 * Two banks, 0 and 1, that can be erased one without the other. The card saves by erasing the older
 * bank and writing it in chunks, in order. Power may fail at any moment, and leave anything at all
 * in that bank. `akalias card image` makes the first contents of bank 0; bank 1 starts erased.
 */
struct akalias_storage {
    bool (*erase)(void *context, unsigned bank);
    /* True only once the chunk would survive a loss of power. */
    bool (*write)(void *context, unsigned bank, size_t offset,
                  const uint8_t chunk[AKALIAS_CHUNK_SIZE]);
    void (*read)(void *context, unsigned bank, size_t offset, uint8_t chunk[AKALIAS_CHUNK_SIZE]);
    void *context;
};

/* All of the card's RAM but its stack. It must not move once it is started. */
struct akalias_card {
    uint64_t opaque[106 + 2 * sizeof(void *)];
};

/* The answer to reset: T=0. */
extern const uint8_t akalias_card_atr[AKALIAS_ATR_SIZE];

/*
 * Call it at power-on and at every reset: the card takes up its next alias. False if neither bank
 * holds a card that this build can run, or the storage failed; every command then gets 6F00.
 * `storage` must outlive the card.
 */
bool akalias_card_reset(struct akalias_card *card, const struct akalias_storage *storage);

/* One command APDU in; the response's data and status word out. Returns their length. */
size_t akalias_card_command(struct akalias_card *card, const uint8_t *command, size_t size,
                            uint8_t response[AKALIAS_RESPONSE_MAX]);

#ifdef __cplusplus
}
#endif

#endif
