#include "aka/aka.h"

#include "aka/labelled.h"
#include "aka/milenage.h"
#include "aka/tuak.h"
#include "base/secret.h"

/* Constant in a small build, so that nothing there refers to a hash. */
#ifdef AKALIAS_CARD_SMALL
#define uses(keys, wanted) ((void)(keys), (wanted) == ALGORITHM_MILENAGE)
#else
#define uses(keys, wanted) ((keys)->algorithm == (wanted))
#endif

/* The functions of one key and one RAND. */
struct run {
    const struct credentials *keys;
    const struct rand *rand;
    struct milenage milenage;
};

static void begin(struct run *run, const struct credentials *keys, const struct rand *rand)
{
    run->keys = keys;
    run->rand = rand;
    if (!uses(keys, ALGORITHM_TUAK) && !uses(keys, ALGORITHM_LABELLED))
        milenage_begin(&run->milenage, keys, rand);
}

static void f1(struct mac *mac, enum mac_kind kind, const struct run *run, struct sqn sqn,
               struct amf amf)
{
    const struct credentials *keys = run->keys;
    if (uses(keys, ALGORITHM_TUAK))
        tuak_f1(mac->b, sizeof mac->b, kind, keys, run->rand, sqn, amf);
    else if (uses(keys, ALGORITHM_LABELLED))
        labelled_f1(mac, kind, &keys->k, run->rand, sqn, amf);
    else
        milenage_f1(mac, kind, &run->milenage, sqn, amf);
}

static void f2345(struct response *response, struct key_ak *ak, const struct run *run)
{
    const struct credentials *keys = run->keys;
    if (uses(keys, ALGORITHM_LABELLED)) {
        labelled_f2345(response, ak, &keys->k, run->rand);
        return;
    }
    if (!uses(keys, ALGORITHM_TUAK)) {
        milenage_f2345(response, ak, &run->milenage);
        return;
    }
    struct tuak_outputs outputs;
    const struct tuak_sizes sizes = {keys->res_size, sizeof response->ck, sizeof response->ik};
    tuak_f2345(&outputs, sizes, keys, run->rand);
    response->res = (struct res){.size = keys->res_size};
    bytes_copy(response->res.b, outputs.res, sizes.res);
    bytes_copy(response->ck.b, outputs.ck, sizes.ck);
    bytes_copy(response->ik.b, outputs.ik, sizes.ik);
    *ak = outputs.ak;
    wipe(&outputs, sizeof outputs);
}

static uint64_t f5_star(const struct run *run)
{
    const struct credentials *keys = run->keys;
    struct key_ak ak;
    if (uses(keys, ALGORITHM_TUAK))
        tuak_f5_star(&ak, keys, run->rand);
    else if (uses(keys, ALGORITHM_LABELLED))
        labelled_f(ak.b, sizeof ak.b, LABEL_F5_STAR, (struct span){keys->k.b, keys->k.size},
                   SPAN_OF(run->rand->b));
    else
        milenage_f5_star(&ak, &run->milenage);
    return load_be(ak.b, sizeof ak.b);
}

void aka_derive_opc(struct credentials *keys, const struct key_op *op)
{
    if (uses(keys, ALGORITHM_TUAK))
        tuak_topc(&keys->opc, &keys->k, op, keys->iterations);
    else
        milenage_opc(&keys->opc, &keys->k, op);
}

bool aka_credentials_valid(const struct credentials *keys)
{
    if (uses(keys, ALGORITHM_TUAK))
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
    struct run run;
    begin(&run, keys, &vector->challenge.rand);
    f2345(&vector->expected, &ak, &run);
    f1(&mac, MAC_A, &run, sqn, amf);
    wipe(&run, sizeof run);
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
    struct run run;
    begin(&run, keys, &challenge->rand);
    f2345(response, &ak, &run);
    sqn->value = load_be(autn, SQN_SIZE) ^ load_be(ak.b, sizeof ak.b);
    f1(&mac, MAC_A, &run, *sqn, amf);
    wipe(&run, sizeof run);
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
    struct run run;
    begin(&run, keys, rand);
    f1(&mac, MAC_S, &run, highest, resync_amf);
    store_be(auts->b, SQN_SIZE, highest.value ^ f5_star(&run));
    wipe(&run, sizeof run);
    bytes_copy(auts->b + SQN_SIZE, mac.b, sizeof mac.b);
}

bool aka_open_auts(struct sqn *highest, const struct credentials *keys, const struct resync *resync)
{
    struct mac mac;
    struct run run;
    begin(&run, keys, &resync->rand);
    const struct sqn claimed = {load_be(resync->auts.b, SQN_SIZE) ^ f5_star(&run)};
    f1(&mac, MAC_S, &run, claimed, resync_amf);
    wipe(&run, sizeof run);
    const bool genuine = secret_equal(mac.b, resync->auts.b + SQN_SIZE, sizeof mac.b);
    wipe(&mac, sizeof mac);
    if (genuine)
        highest->value = declassify(claimed.value);
    return genuine;
}
