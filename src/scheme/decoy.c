#include "scheme/decoy.h"

#include "aka/aka.h"
#include "base/primitives.h"
#include "base/secret.h"
#include "scheme/alias/wire.h"
#include "scheme/pool.h"

static const struct credentials blank_keys = {.k.size = AES_BLOCK, .res_size = RES_USUAL_SIZE};

/* The real construction, under a key that is used once and that nobody keeps. */
void decoy_make(struct scheme_context *context, const struct auth_request *request,
                struct vector *vector)
{
    struct credentials keys = blank_keys;
    struct key_rand k_rand;
    struct lease lease;
    rng_fill(context->rng, keys.k.b, AES_BLOCK);
    memcpy(k_rand.b, keys.k.b, sizeof k_rand.b);
    pool_lease(context->state, request->identity, &lease); /* as pool_mark_presented does */
    offer_seal(&vector->challenge.rand, &k_rand, &(struct offer){0});
    aka_make_vector(vector, &keys, (struct sqn){0}, pseudonym_amf(request));
    wipe(&keys, sizeof keys);
    wipe(&k_rand, sizeof k_rand);
    decoy_even_out(context->state, &blank_keys);
    state_pad_like_challenge(context->state);
}

void decoy_spoil(struct rng *rng, struct response *expected)
{
    rng_fill(rng, expected->res.b, expected->res.size);
    rng_fill(rng, expected->ck.b, sizeof expected->ck);
    rng_fill(rng, expected->ik.b, sizeof expected->ik);
}

static void make_unused_vector(enum algorithm algorithm, uint8_t iterations)
{
    struct credentials keys = blank_keys;
    struct vector unused = {0};
    keys.algorithm = (uint8_t)algorithm;
    keys.iterations = iterations;
    aka_make_vector(&unused, &keys, (struct sqn){0}, (struct amf){{0}});
}

void decoy_even_out(const struct state *state, const struct credentials *used)
{
    const uint8_t done = used->algorithm == ALGORITHM_TUAK ? used->iterations : 0;
    if (done > 0)
        make_unused_vector(ALGORITHM_MILENAGE, 0);
    if (done < state->most_tuak_iterations)
        make_unused_vector(ALGORITHM_TUAK, (uint8_t)(state->most_tuak_iterations - done));
}
