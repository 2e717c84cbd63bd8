#include "aka/labelled.h"

#include "base/primitives.h"
#include "base/secret.h"

enum { BLOCK = 64 };

static void put_pad(uint8_t block[BLOCK], struct span key, uint8_t pad)
{
    for (size_t i = 0; i < BLOCK; i++)
        block[i] = (i < key.size ? key.data[i] : 0) ^ pad;
}

/* RFC 2104 over the platform's SHA-256, which is all that a card has. */
void labelled_f(uint8_t *out, size_t size, uint8_t label, struct span key, struct span input)
{
    uint8_t text[BLOCK + 1 + LABELLED_INPUT_MAX];
    uint8_t digest[SHA256_SIZE];
    put_pad(text, key, 0x36);
    text[BLOCK] = label;
    bytes_copy(text + BLOCK + 1, input.data, input.size);
    akalias_sha256(digest, text, BLOCK + 1 + input.size);
    put_pad(text, key, 0x5c);
    bytes_copy(text + BLOCK, digest, sizeof digest);
    akalias_sha256(digest, text, BLOCK + sizeof digest);
    bytes_copy(out, digest, size);
    wipe(text, BLOCK);
    wipe(digest, sizeof digest);
}

void labelled_f1(struct mac *mac, enum mac_kind kind, const struct key_k *k,
                 const struct rand *rand, struct sqn sqn, struct amf amf)
{
    uint8_t input[SQN_SIZE + sizeof rand->b + sizeof amf.b];
    store_be(input, SQN_SIZE, sqn.value);
    bytes_copy(input + SQN_SIZE, rand->b, sizeof rand->b);
    bytes_copy(input + SQN_SIZE + sizeof rand->b, amf.b, sizeof amf.b);
    labelled_f(mac->b, sizeof mac->b, kind == MAC_A ? 1 : LABEL_F1_STAR,
               (struct span){k->b, k->size}, SPAN_OF(input));
}

void labelled_f2345(struct response *response, struct key_ak *ak, const struct key_k *k,
                    const struct rand *rand)
{
    const struct span key = {k->b, k->size};
    response->res = (struct res){.size = RES_USUAL_SIZE};
    labelled_f(response->res.b, RES_USUAL_SIZE, 2, key, SPAN_OF(rand->b));
    labelled_f(response->ck.b, sizeof response->ck.b, 3, key, SPAN_OF(rand->b));
    labelled_f(response->ik.b, sizeof response->ik.b, 4, key, SPAN_OF(rand->b));
    labelled_f(ak->b, sizeof ak->b, 5, key, SPAN_OF(rand->b));
}
