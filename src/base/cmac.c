#include "base/cmac.h"

/* RFC 4493 2.3: multiplication by x in GF(2^128). */
static void double_block(uint8_t out[AES_BLOCK], const uint8_t in[AES_BLOCK])
{
    const uint64_t high = load_be(in, 8);
    const uint64_t low = load_be(in + 8, 8);
    store_be(out, 8, high << 1 | low >> 63);
    store_be(out + 8, 8, low << 1 ^ (0x87 & (0 - (high >> 63))));
}

void cmac_start(struct cmac *cmac, const uint8_t key[AES_BLOCK])
{
    *cmac = (struct cmac){{{0}}};
    akalias_aes_load_key(key);
    akalias_aes_encrypt(cmac->subkey[1], 1);
    double_block(cmac->subkey[0], cmac->subkey[1]);
    double_block(cmac->subkey[1], cmac->subkey[0]);
}

void cmac_compute(const struct cmac *cmac, uint8_t mac[AES_BLOCK], struct span message)
{
    for (size_t i = 0; i < AES_BLOCK; i++)
        mac[i] = 0;
    for (; message.size > AES_BLOCK; message.data += AES_BLOCK, message.size -= AES_BLOCK) {
        bytes_xor(mac, message.data, AES_BLOCK);
        akalias_aes_encrypt(mac, 1);
    }
    const bool padded = message.size < AES_BLOCK;
    bytes_xor(mac, message.data, message.size);
    if (padded)
        mac[message.size] ^= 0x80;
    bytes_xor(mac, cmac->subkey[padded], AES_BLOCK);
    akalias_aes_encrypt(mac, 1);
}
