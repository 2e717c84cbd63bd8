#include "scheme/ecdh5g/equations.h"

#include "base/crypto.h"

/* After f1 to f6, one for each use of the paper's KDF. */
enum label { F1 = 1, F2, F3, F4, F5, F6, KDF_SUCI, KDF_K, KDF_AUSF, KDF_SEAF, KDF_AMF };
enum { MAX_INPUTS = 4 };

struct inputs {
    struct span parts[MAX_INPUTS];
};

#define F(out, label, key, ...) f(out, sizeof(out), label, key, (struct inputs){{__VA_ARGS__}})

/* The start of HMAC-SHA-256(key, label | inputs), or of SHA-256 if the key is empty. */
static void f(uint8_t *out, size_t size, enum label label, struct span key, struct inputs inputs)
{
    const uint8_t first[] = {(uint8_t)label};
    struct span parts[1 + MAX_INPUTS] = {SPAN_OF(first)};
    uint8_t digest[SHA256_SIZE];
    size_t count = 1;
    for (size_t i = 0; i < MAX_INPUTS && inputs.parts[i].size > 0; i++)
        parts[count++] = inputs.parts[i];
    if (key.size > 0)
        hmac_parts(HASH_SHA256, digest, key, parts, count);
    else
        hash_parts(HASH_SHA256, digest, parts, count);
    memcpy(out, digest, size);
}

void ecdh5g_cipher_identity(const struct ecdh5g_run *run, uint8_t identity[16])
{
    static const uint8_t first_block[AES_BLOCK];
    uint8_t key[16];
    F(key, KDF_SUCI, SPAN_OF(run->shared), SPAN_OF(run->public_key));
    aes_ctr(key, first_block, identity, 16);
}

void ecdh5g_prove_ue(struct ecdh5g_run *run, const struct key_k *long_term)
{
    const struct span none = {0};
    const struct span k = SPAN_OF(run->k.b);
    F(run->k.b, KDF_K, SPAN_OF(run->shared), SPAN_OF(run->public_key),
      long_term ? (struct span){long_term->b, long_term->size} : none);
    F(run->mac_ue.b, F1, k, SPAN_OF(run->suci), SPAN_OF(run->rand_ue.b),
      long_term ? SPAN_OF(run->rand_seaf.b) : none);
    F(run->rand_ue_prime.b, F2, k, SPAN_OF(run->rand_ue.b), SPAN_OF(run->rand_seaf.b));
}

void ecdh5g_arpf_values(struct ecdh5g_run *run)
{
    const struct span k = SPAN_OF(run->k.b);
    const struct span rand_arpf = SPAN_OF(run->rand_arpf.b);
    struct {
        struct key_ck ck;
        struct key_ik ik;
    } both;
    F(run->mac_arpf.b, F1, k, SPAN_OF(run->rand_ue.b), SPAN_OF(run->rand.b));
    F(both.ck.b, F3, k, rand_arpf);
    F(both.ik.b, F4, k, rand_arpf);
    F(run->res, F5, k, SPAN_OF(run->rand_ue_prime.b), rand_arpf, SPAN_OF(run->rand.b));
    F(run->k_ausf.b, KDF_AUSF, ((struct span){(const uint8_t *)&both, sizeof both}), rand_arpf,
      SPAN_OF(run->suci));
}

void ecdh5g_hash_res(struct ecdh5g_run *run)
{
    F(run->hres, F6, (struct span){0}, SPAN_OF(run->res), SPAN_OF(run->rand_ausf.b),
      SPAN_OF(run->rand_arpf.b), SPAN_OF(run->rand.b));
}

void ecdh5g_seaf_key(struct ecdh5g_run *run)
{
    F(run->k_seaf.b, KDF_SEAF, SPAN_OF(run->k_ausf.b), SPAN_OF(run->rand_ausf.b),
      SPAN_OF(run->rand_ue.b), SPAN_OF(run->seaf_id));
}

void ecdh5g_seaf_values(struct ecdh5g_run *run)
{
    F(run->mac_seaf.b, F2, SPAN_OF(run->k_seaf.b), SPAN_OF(run->rand_seaf.b), SPAN_OF(run->seaf_id),
      SPAN_OF(run->rand.b), SPAN_OF(run->mac_arpf.b));
    F(run->k_amf.b, KDF_AMF, SPAN_OF(run->k_seaf.b), SPAN_OF(run->suci));
}
