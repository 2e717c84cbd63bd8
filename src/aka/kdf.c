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
