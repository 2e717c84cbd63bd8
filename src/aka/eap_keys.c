#include "aka/eap_keys.h"

#include "aka/kdf.h"
#include "base/crypto.h"
#include "base/reader.h"
#include "base/secret.h"

enum { STREAM_SIZE = 7 * SHA256_SIZE, AKA_STREAM_SIZE = 8 * SHA1_SIZE, AKA_AUT_SIZE = 16 };
enum { MAX_SEED_PARTS = 4 };

/* RFC 4187 appendix A: the generator of FIPS 186-2, change notice 1. */
static void fips_prf(uint8_t stream[AKA_STREAM_SIZE], const uint8_t seed[SHA1_SIZE])
{
    uint8_t xkey[64] = {0};
    bytes_copy(xkey, seed, SHA1_SIZE);
    for (uint8_t *w = stream; w < stream + AKA_STREAM_SIZE; w += SHA1_SIZE) {
        unsigned carry = 1;
        sha1_compress(w, xkey);
        for (size_t i = SHA1_SIZE; i-- > 0; carry >>= 8) {
            carry += (unsigned)xkey[i] + w[i];
            xkey[i] = (uint8_t)carry;
        }
    }
    wipe(xkey, sizeof xkey);
}

/* RFC 9048 3.4.1. */
static void prf_prime(uint8_t stream[STREAM_SIZE], struct span key, const struct span *seed,
                      size_t count)
{
    struct span parts[MAX_SEED_PARTS + 2] = {{stream, 0}};
    uint8_t number = 1;
    memcpy(parts + 1, seed, count * sizeof *seed);
    parts[count + 1] = (struct span){&number, 1};
    for (uint8_t *block = stream; block < stream + STREAM_SIZE; block += SHA256_SIZE, number++) {
        hmac_parts(HASH_SHA256, block, key, parts, count + 2);
        parts[0] = (struct span){block, SHA256_SIZE};
    }
}

static void take_session_keys(struct eap_keys *keys, struct reader *stream)
{
    read_bytes(stream, keys->msk.b, sizeof keys->msk.b);
    read_bytes(stream, keys->emsk.b, sizeof keys->emsk.b);
}

void eap_derive_keys(struct eap_keys *keys, enum eap_method method, struct span identity,
                     const struct response *response, const struct autn *autn,
                     struct span network_name)
{
    struct eap_lasting_keys *lasting = &keys->lasting;
    struct {
        uint8_t stream[STREAM_SIZE];
        struct response bound;
        uint8_t key[32];
    } t = {0};
    struct reader stream = reader_of(SPAN_OF(t.stream));
    *keys = (struct eap_keys){0};
    if (method == EAP_AKA) {
        const struct span parts[] = {identity, SPAN_OF(response->ik.b), SPAN_OF(response->ck.b)};
        hash_parts(HASH_SHA1, lasting->re.b, parts, COUNT_OF(parts));
        fips_prf(t.stream, lasting->re.b);
    } else {
        const struct span seed[] = {span_of_text("EAP-AKA'"), identity};
        kdf_ck_ik_prime(&t.bound, response, autn, network_name);
        bytes_copy(t.key, t.bound.ik.b, 16);
        bytes_copy(t.key + 16, t.bound.ck.b, 16);
        prf_prime(t.stream, SPAN_OF(t.key), seed, COUNT_OF(seed));
    }
    read_bytes(&stream, lasting->encr.b, sizeof lasting->encr.b);
    read_bytes(&stream, lasting->aut.b, method == EAP_AKA ? AKA_AUT_SIZE : sizeof lasting->aut.b);
    read_bytes(&stream, lasting->re.b, method == EAP_AKA ? 0 : sizeof lasting->re.b);
    take_session_keys(keys, &stream);
    wipe(&t, sizeof t);
}

void eap_renew_keys(struct eap_keys *keys, enum eap_method method, struct span identity,
                    uint16_t counter, const struct nonce_s *nonce)
{
    const uint8_t count[] = {(uint8_t)(counter >> 8), (uint8_t)counter};
    const uint8_t *re = keys->lasting.re.b;
    struct {
        uint8_t stream[STREAM_SIZE];
        uint8_t xkey[SHA1_SIZE];
    } t = {0};
    struct reader stream = reader_of(SPAN_OF(t.stream));
    if (method == EAP_AKA) {
        const struct span parts[] = {identity, SPAN_OF(count), SPAN_OF(nonce->b), {re, SHA1_SIZE}};
        hash_parts(HASH_SHA1, t.xkey, parts, COUNT_OF(parts));
        fips_prf(t.stream, t.xkey);
    } else {
        const struct span seed[] = {span_of_text("EAP-AKA' re-auth"), identity, SPAN_OF(count),
                                    SPAN_OF(nonce->b)};
        prf_prime(t.stream, SPAN_OF(keys->lasting.re.b), seed, COUNT_OF(seed));
    }
    take_session_keys(keys, &stream);
    wipe(&t, sizeof t);
}
