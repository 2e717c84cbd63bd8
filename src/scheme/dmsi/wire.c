#include "scheme/dmsi/wire.h"

#include "base/primitives.h"

void dmsi_embed(struct rand *rand, const struct key_rand *key, uint32_t ric)
{
    store_be(rand->b, RIC_SIZE, ric);
    akalias_aes_load_key(key->b);
    akalias_aes_encrypt(rand->b, 1);
}

uint32_t dmsi_extract(const struct rand *erand, const struct key_rand *key)
{
    struct rand plain = *erand;
    akalias_aes_decrypt(key->b, plain.b);
    return (uint32_t)load_be(plain.b, RIC_SIZE);
}

void dmsi_make(uint8_t dmsi[DMSI_SIZE], struct card_state *card, const uint8_t random[8])
{
    uint8_t *eric = dmsi + RIC_SIZE;
    store_be(dmsi, RIC_SIZE, dmsi_extract(&card->last_rand, &card->alias.rand));
    bytes_copy(eric, dmsi, RIC_SIZE);
    store_be(eric + RIC_SIZE, 4, ++card->count);
    bytes_copy(eric + RIC_SIZE + 4, random, 8);
    akalias_aes_load_key(card->alias.token.b);
    akalias_aes_encrypt(eric, 1);
}

bool dmsi_open(uint32_t *count, const uint8_t dmsi[DMSI_SIZE], const struct key_token *key)
{
    uint8_t plain[AES_BLOCK];
    bytes_copy(plain, dmsi + RIC_SIZE, sizeof plain);
    akalias_aes_decrypt(key->b, plain);
    *count = (uint32_t)load_be(plain + RIC_SIZE, 4);
    return load_be(plain, RIC_SIZE) == load_be(dmsi, RIC_SIZE);
}
