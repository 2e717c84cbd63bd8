#include "aka/aka.h"

#include "aka/labelled.h"
#include "aka/milenage.h"
#include "aka/tuak.h"
#include "base/secret.h"

/* Constants in a small build, so that nothing there refers to a hash. */
#ifdef AKALIAS_CARD_SMALL
#define uses_tuak(keys) false
#define uses_labels(keys) false
#else
#define uses_tuak(keys) ((keys)->algorithm == ALGORITHM_TUAK)
#define uses_labels(keys) ((keys)->algorithm == ALGORITHM_LABELLED)
#endif

static void f1(struct mac *mac, enum mac_kind kind, const struct credentials *keys,
               const struct rand *rand, struct sqn sqn, struct amf amf)
{
    if (uses_tuak(keys))
        tuak_f1(mac->b, sizeof mac->b, kind, keys, rand, sqn, amf);
    else if (uses_labels(keys))
        labelled_f1(mac, kind, &keys->k, rand, sqn, amf);
    else
        milenage_f1(mac, kind, keys, rand, sqn, amf);
}

static void f2345(struct response *response, struct key_ak *ak, const struct credentials *keys,
                  const struct rand *rand)
{
    if (uses_labels(keys)) {
        labelled_f2345(response, ak, &keys->k, rand);
        return;
    }
    if (!uses_tuak(keys)) {
        milenage_f2345(response, ak, keys, rand);
        return;
    }
    struct tuak_outputs outputs;
    const struct tuak_sizes sizes = {keys->res_size, sizeof response->ck, sizeof response->ik};
    tuak_f2345(&outputs, sizes, keys, rand);
    response->res = (struct res){.size = keys->res_size};
    bytes_copy(response->res.b, outputs.res, sizes.res);
    bytes_copy(response->ck.b, outputs.ck, sizes.ck);
    bytes_copy(response->ik.b, outputs.ik, sizes.ik);
    *ak = outputs.ak;
    wipe(&outputs, sizeof outputs);
}

static uint64_t f5_star(const struct credentials *keys, const struct rand *rand)
{
    struct key_ak ak;
    if (uses_tuak(keys))
        tuak_f5_star(&ak, keys, rand);
    else if (uses_labels(keys))
        labelled_f(ak.b, sizeof ak.b, LABEL_F5_STAR, (struct span){keys->k.b, keys->k.size},
                   SPAN_OF(rand->b));
    else
        milenage_f5_star(&ak, keys, rand);
    return load_be(ak.b, sizeof ak.b);
}

void aka_derive_opc(struct credentials *keys, const struct key_op *op)
{
    if (uses_tuak(keys))
        tuak_topc(&keys->opc, &keys->k, op, keys->iterations);
    else
        milenage_opc(&keys->opc, &keys->k, op);
}

bool aka_credentials_valid(const struct credentials *keys)
{
    if (uses_tuak(keys))
        return (keys->k.size == 16 || keys->k.size == 32) && keys->iterations > 0 &&
               (keys->res_size == 4 || keys->res_size == 8 || keys->res_size == 16);
    return keys->algorithm == ALGORITHM_MILENAGE && keys->k.size == 16 &&
           keys->res_size >= RES_MIN_SIZE && keys->res_size <= RES_USUAL_SIZE;
}

void aka_make_vector(struct vector *vector, const struct credentials *keys, struct sqn sqn,
                     struct amf amf)
{
    uint8_t *autn = vector->challenge.autn.b;
    struct key_ak ak;
    struct mac mac;
    f2345(&vector->expected, &ak, keys, &vector->challenge.rand);
    f1(&mac, MAC_A, keys, &vector->challenge.rand, sqn, amf);
    store_be(autn, SQN_SIZE, sqn.value ^ load_be(ak.b, sizeof ak.b));
    bytes_copy(autn + AUTN_AT_AMF, amf.b, sizeof amf.b);
    bytes_copy(autn + AUTN_AT_MAC, mac.b, sizeof mac.b);
}

uint64_t aka_open_challenge(struct response *response, struct sqn *sqn,
                            const struct credentials *keys, const struct challenge *challenge)
{
    const uint8_t *autn = challenge->autn.b;
    const struct amf amf = {{autn[AUTN_AT_AMF], autn[AUTN_AT_AMF + 1]}};
    struct key_ak ak;
    struct mac mac;
    f2345(response, &ak, keys, &challenge->rand);
    sqn->value = load_be(autn, SQN_SIZE) ^ load_be(ak.b, sizeof ak.b);
    f1(&mac, MAC_A, keys, &challenge->rand, *sqn, amf);
    const uint64_t genuine = mask_if_equal(mac.b, autn + AUTN_AT_MAC, sizeof mac.b);
    wipe(&mac, sizeof mac);
    return genuine;
}

/* 6.3.3: MAC-S covers an all-zero AMF, not the subscriber's. */
static const struct amf resync_amf = {{0, 0}};

void aka_make_auts(struct auts *auts, const struct credentials *keys, const struct rand *rand,
                   struct sqn highest)
{
    struct mac mac;
    f1(&mac, MAC_S, keys, rand, highest, resync_amf);
    store_be(auts->b, SQN_SIZE, highest.value ^ f5_star(keys, rand));
    bytes_copy(auts->b + SQN_SIZE, mac.b, sizeof mac.b);
}

bool aka_open_auts(struct sqn *highest, const struct credentials *keys, const struct resync *resync)
{
    const struct sqn claimed = {load_be(resync->auts.b, SQN_SIZE) ^ f5_star(keys, &resync->rand)};
    struct mac mac;
    f1(&mac, MAC_S, keys, &resync->rand, claimed, resync_amf);
    const bool genuine = secret_equal(mac.b, resync->auts.b + SQN_SIZE, sizeof mac.b);
    wipe(&mac, sizeof mac);
    if (genuine)
        highest->value = declassify(claimed.value);
    return genuine;
}
