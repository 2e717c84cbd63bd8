#include "aka/kdf.h"

#include <assert.h>

#include "base/crypto.h"
#include "base/secret.h"

/* TS 33.220 B.2: HMAC-SHA-256 over FC, and each parameter followed by its length. */
static void kdf(uint8_t out[SHA256_SIZE], struct span key, uint8_t fc,
                const struct span *parameters, size_t count)
{
    uint8_t s[512];
    size_t size = 0;
    s[size++] = fc;
    for (size_t i = 0; i < count; i++) {
        assert(parameters[i].size + 2 <= sizeof s - size);
        bytes_copy(s + size, parameters[i].data, parameters[i].size);
        size += parameters[i].size;
        store_be(s + size, 2, parameters[i].size);
        size += 2;
    }
    hmac_sha256(out, key, (struct span){s, size});
}

static void kdf_under_ck_ik(uint8_t out[SHA256_SIZE], const struct response *response, uint8_t fc,
                            const struct span *parameters, size_t count)
{
    uint8_t key[sizeof response->ck + sizeof response->ik];
    bytes_copy(key, response->ck.b, sizeof response->ck);
    bytes_copy(key + sizeof response->ck, response->ik.b, sizeof response->ik);
    kdf(out, (struct span){key, sizeof key}, fc, parameters, count);
    wipe(key, sizeof key);
}

void kdf_kasme(struct key_asme *kasme, const struct response *response, const struct autn *autn,
               struct plmn serving)
{
    const struct span parameters[] = {{serving.b, sizeof serving.b}, {autn->b, SQN_SIZE}};
    kdf_under_ck_ik(kasme->b, response, 0x10, parameters, COUNT_OF(parameters));
}

void kdf_ck_ik_prime(struct response *bound, const struct response *response,
                     const struct autn *autn, struct span network_name)
{
    const struct span parameters[] = {network_name, {autn->b, SQN_SIZE}};
    uint8_t both[SHA256_SIZE];
    kdf_under_ck_ik(both, response, 0x20, parameters, COUNT_OF(parameters));
    bound->res = response->res;
    bytes_copy(bound->ck.b, both, sizeof bound->ck);
    bytes_copy(bound->ik.b, both + sizeof bound->ck, sizeof bound->ik);
    wipe(both, sizeof both);
}

struct network_name serving_network_name(struct plmn serving)
{
    const struct imsi_text digits = plmn_format(serving);
    const size_t mnc_digits = digits.text[5] ? 3 : 2;
    struct network_name name = {"5G:mnc000.mcc000.3gppnetwork.org"};
    memcpy(name.text + NAME_AT_MCC, digits.text, 3);
    memcpy(name.text + NAME_AT_MNC + 3 - mnc_digits, digits.text + 3, mnc_digits);
    return name;
}

void kdf_k_seaf(struct key_seaf *k_seaf, const struct key_ausf *k_ausf, struct span network_name)
{
    kdf(k_seaf->b, SPAN_OF(k_ausf->b), 0x6c, &network_name, 1);
}

void kdf_k_amf(struct key_amf *k_amf, const struct key_seaf *k_seaf, struct imsi supi)
{
    static const uint8_t abba[2];
    const struct imsi_text digits = imsi_format(supi);
    const struct span parameters[] = {span_of_text(digits.text), SPAN_OF(abba)};
    kdf(k_amf->b, SPAN_OF(k_seaf->b), 0x6d, parameters, COUNT_OF(parameters));
}

void kdf_5g(struct keys_5g *keys, const struct response *response,
            const struct challenge *challenge, struct span network_name)
{
    const struct span for_res[] = {
        network_name, SPAN_OF(challenge->rand.b), {response->res.b, response->res.size}};
    const struct span for_hash[] = {SPAN_OF(challenge->rand.b), SPAN_OF(keys->res_star.b)};
    const struct span for_ausf[] = {network_name, {challenge->autn.b, SQN_SIZE}};
    uint8_t digest[SHA256_SIZE];
    kdf_under_ck_ik(digest, response, 0x6b, for_res, COUNT_OF(for_res));
    bytes_copy(keys->res_star.b, digest + 16, sizeof keys->res_star);
    hash_parts(HASH_SHA256, digest, for_hash, COUNT_OF(for_hash));
    bytes_copy(keys->hashed_res_star.b, digest + 16, sizeof keys->hashed_res_star);
    kdf_under_ck_ik(keys->k_ausf.b, response, 0x6a, for_ausf, COUNT_OF(for_ausf));
    kdf_k_seaf(&keys->k_seaf, &keys->k_ausf, network_name);
}
