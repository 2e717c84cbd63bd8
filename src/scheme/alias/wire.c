#include "scheme/alias/wire.h"

#include "base/cmac.h"
#include "base/secret.h"

enum { AT_OFFERED = TAIL_SIZE, AT_SALT = 2 * TAIL_SIZE };
enum { TAG_SIZE = 7, COUNT_SIZE = 5, BUCKET_SIZE = 2 };
enum { AT_COUNT = TAG_SIZE, AT_BUCKET = TAG_SIZE + COUNT_SIZE };
enum label { LABEL_TAG = 1, LABEL_COUNT = 2, LABEL_BUCKET = 3 };

void offer_seal(struct rand *rand, const struct key_rand *key, const struct offer *offer)
{
    store_be(rand->b, TAIL_SIZE, offer->presented);
    store_be(rand->b + AT_OFFERED, TAIL_SIZE, offer->offered);
    bytes_copy(rand->b + AT_SALT, offer->salt, SALT_SIZE);
    akalias_aes_load_key(key->b);
    akalias_aes_encrypt(rand->b, 1);
}

void offer_open(struct offer *offer, const struct key_rand *key, const struct rand *rand)
{
    struct rand plain = *rand;
    akalias_aes_decrypt(key->b, plain.b);
    offer->presented = load_be(plain.b, TAIL_SIZE);
    offer->offered = load_be(plain.b + AT_OFFERED, TAIL_SIZE);
    bytes_copy(offer->salt, plain.b + AT_SALT, SALT_SIZE);
    wipe(&plain, sizeof plain);
}

static void compute_tag(uint8_t tag[AES_BLOCK], const struct cmac *cmac, const struct rand *rand,
                        struct imsi alias, uint64_t count)
{
    uint8_t input[1 + sizeof rand->b + TAIL_SIZE + COUNT_SIZE] = {LABEL_TAG};
    bytes_copy(input + 1, rand->b, sizeof rand->b);
    store_be(input + 1 + sizeof rand->b, TAIL_SIZE, imsi_tail(alias));
    store_be(input + 1 + sizeof rand->b + TAIL_SIZE, COUNT_SIZE, count);
    cmac_compute(cmac, tag, (struct span){input, sizeof input});
}

/* What hides a field of `size` bytes. Only the token's tag is read. */
static uint64_t pad(const struct cmac *cmac, enum label label, const struct auts *token,
                    size_t size)
{
    uint8_t input[1 + TAG_SIZE] = {(uint8_t)label};
    uint8_t mac[AES_BLOCK];
    bytes_copy(input + 1, token->b, TAG_SIZE);
    cmac_compute(cmac, mac, (struct span){input, sizeof input});
    return load_be(mac, size);
}

void token_make(struct auts *token, const struct card_state *card, const struct rand *rand)
{
    struct cmac cmac;
    uint8_t tag[AES_BLOCK];
    cmac_start(&cmac, card->alias.token.b);
    compute_tag(tag, &cmac, rand, card->active, card->count);
    bytes_copy(token->b, tag, TAG_SIZE);
    store_be(token->b + AT_COUNT, COUNT_SIZE,
             card->count ^ pad(&cmac, LABEL_COUNT, token, COUNT_SIZE));
    cmac_start(&cmac, card->k_group.b);
    store_be(token->b + AT_BUCKET, BUCKET_SIZE,
             card->bucket ^ pad(&cmac, LABEL_BUCKET, token, BUCKET_SIZE));
    wipe(&cmac, sizeof cmac);
}

uint16_t token_bucket(const struct auts *token, const struct key_group *k_group)
{
    struct cmac cmac;
    cmac_start(&cmac, k_group->b);
    const uint64_t mask = pad(&cmac, LABEL_BUCKET, token, BUCKET_SIZE);
    wipe(&cmac, sizeof cmac);
    return (uint16_t)(load_be(token->b + AT_BUCKET, BUCKET_SIZE) ^ mask);
}

uint64_t token_open(uint64_t *count, const struct key_token *key, const struct resync *resync,
                    struct imsi presented)
{
    const struct auts *token = &resync->auts;
    struct {
        struct cmac cmac;
        uint8_t tag[AES_BLOCK];
    } t;
    cmac_start(&t.cmac, key->b);
    *count =
        load_be(token->b + AT_COUNT, COUNT_SIZE) ^ pad(&t.cmac, LABEL_COUNT, token, COUNT_SIZE);
    compute_tag(t.tag, &t.cmac, &resync->rand, presented, *count);
    const uint64_t genuine = mask_if_equal(t.tag, token->b, TAG_SIZE);
    wipe(&t, sizeof t);
    return genuine & mask_if_above(TOKEN_COUNT_LIMIT, *count);
}
