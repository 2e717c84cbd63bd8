#include "lab/protocols/jang.h"

#include "aka/labelled.h"
#include "lab/protocols/aka.h"

/* The secret that stands for f() is the same on every card and in the serving network. */
enum { SECRET_SIZE = 16, NONCE_SIZE = 16 };
enum output { OUTPUT_CHALLENGE = 1, OUTPUT_RESPONSE, OUTPUT_KEY };

struct nonces {
    uint8_t ue[NONCE_SIZE];
    uint8_t mme[NONCE_SIZE];
};

static uint64_t f(enum output output, const uint8_t *secret, const struct nonces *nonces)
{
    uint8_t out[8];
    labelled_f(out, sizeof out, (uint8_t)output, (struct span){secret, SECRET_SIZE},
               (struct span){(const uint8_t *)nonces, sizeof *nonces});
    return load_be(out, sizeof out);
}

static void enrol(struct world *world, struct phone *phone, uint8_t *record)
{
    if (phone == world->phones)
        rng_fill(&world->rng, record, SECRET_SIZE);
    memcpy(phone->own, world->records.of[0], SECRET_SIZE);
}

static struct message start(struct world *world, struct phone *phone)
{
    struct message request = attach_request();
    rng_fill(&world->rng, phone->pending, NONCE_SIZE);
    message_put(&request, "MCC-MNC", SPAN_OF(world->config.plmn.b));
    message_put(&request, "RAND_UE", (struct span){phone->pending, NONCE_SIZE});
    return request;
}

static struct message answer(struct world *world, struct phone *phone, const struct message *heard)
{
    struct message proof = message_new(MESSAGE_PROOF, "Identity", PARTY_CARD, PARTY_SERVING);
    struct nonces nonces;
    if (heard->kind != MESSAGE_NONCE)
        return aka_answer(world, phone, heard);
    memcpy(nonces.ue, phone->pending, NONCE_SIZE);
    message_get(heard, "RAND_MME", nonces.mme, NONCE_SIZE);
    if (message_number(heard, "challenge") != f(OUTPUT_CHALLENGE, phone->own, &nonces))
        return mac_failure();
    message_put_number(&proof, "response", 64, f(OUTPUT_RESPONSE, phone->own, &nonces));
    message_put_number(&proof, "ciphered-IMSI", 64,
                       phone->imsi.packed ^ f(OUTPUT_KEY, phone->own, &nonces));
    return proof;
}

static struct imsi open_proof(const uint8_t *secret, const struct nonces *nonces,
                              const struct message *proof)
{
    if (message_number(proof, "response") != f(OUTPUT_RESPONSE, secret, nonces))
        return (struct imsi){0};
    return (struct imsi){message_number(proof, "ciphered-IMSI") ^ f(OUTPUT_KEY, secret, nonces)};
}

struct imsi jang_decipher(const struct phone *any, const struct message *request,
                          const struct message *nonce, const struct message *proof)
{
    struct nonces nonces;
    message_get(request, "RAND_UE", nonces.ue, NONCE_SIZE);
    message_get(nonce, "RAND_MME", nonces.mme, NONCE_SIZE);
    return open_proof(any->own, &nonces, proof);
}

static struct message serve(struct world *world, struct session *session,
                            const struct message *heard)
{
    const struct aka_hooks hooks = {.identify = aka_identify};
    const uint8_t *secret = world->records.of[0];
    struct nonces *nonces = (struct nonces *)session->pending;
    if (heard->kind == MESSAGE_IDENTITY && !message_find(heard, "GUTI")) {
        struct message nonce = message_new(MESSAGE_NONCE, "Challenge", PARTY_SERVING, PARTY_CARD);
        message_get(heard, "RAND_UE", nonces->ue, NONCE_SIZE);
        rng_fill(&world->rng, nonces->mme, NONCE_SIZE);
        message_put(&nonce, "RAND_MME", SPAN_OF(nonces->mme));
        message_put_number(&nonce, "challenge", 64, f(OUTPUT_CHALLENGE, secret, nonces));
        return nonce;
    }
    if (heard->kind != MESSAGE_PROOF)
        return aka_serve(world, session, heard, hooks);
    const struct imsi imsi = open_proof(secret, nonces, heard);
    struct message identity = attach_request();
    if (!imsi.packed)
        return attach_reject();
    serving_learns(world, imsi);
    message_put_imsi(&identity, "IMSI", imsi);
    return aka_serve(world, session, &identity, hooks);
}

const struct protocol jang_protocol = {
    .name = "jang",
    .summary = "Jang et al.: the IMSI under a key from a function that a whole network shares.",
    .is_lab_only = true,
    .enrol = enrol,
    .start = start,
    .answer = answer,
    .serve = serve,
};
