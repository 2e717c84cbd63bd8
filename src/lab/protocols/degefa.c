/*
 * Degefa et al., as Cao et al. describe it (III.D): the home network hands the serving network a
 * key S, with which that reads the IMSI and makes its own vectors.
 */
#include "aka/aka.h"
#include "aka/kdf.h"
#include "aka/labelled.h"
#include "lab/protocols/aka.h"

enum { KI_SIZE = 8, S_SIZE = 16 };
enum label { LABEL_S = 6, LABEL_IMSI, LABEL_KI };

/* f'. */
static struct credentials derive_s(const struct key_k *k, const uint8_t *ki)
{
    struct credentials s = {
        .k.size = S_SIZE, .algorithm = ALGORITHM_LABELLED, .res_size = RES_USUAL_SIZE};
    labelled_f(s.k.b, S_SIZE, LABEL_S, (struct span){k->b, k->size}, (struct span){ki, KI_SIZE});
    return s;
}

/* E, either way. Each S hides one IMSI and one KI. */
static uint64_t cipher(const struct credentials *s, enum label label, uint64_t text)
{
    uint8_t pad[8] = {0};
    labelled_f(pad, sizeof pad, (uint8_t)label, (struct span){s->k.b, S_SIZE},
               (struct span){pad, 0});
    return text ^ load_be(pad, sizeof pad);
}

static void enrol(struct world *world, struct phone *phone, uint8_t *record)
{
    rng_fill(&world->rng, record, KI_SIZE);
    memcpy(phone->own, record, KI_SIZE);
}

static struct message start(struct world *world, struct phone *phone)
{
    const struct credentials s = derive_s(&phone->card.state.keys.k, phone->own);
    struct message request = attach_request();
    message_put(&request, "MCC-MNC", SPAN_OF(world->config.plmn.b));
    message_put(&request, "KI", (struct span){phone->own, KI_SIZE});
    message_put_number(&request, "ciphered-IMSI", 64, cipher(&s, LABEL_IMSI, phone->imsi.packed));
    return request;
}

/* S is used once, so the challenge needs no sequence number. */
static struct message answer(struct world *world, struct phone *phone, const struct message *heard)
{
    const struct credentials s = derive_s(&phone->card.state.keys.k, phone->own);
    const struct challenge challenge = challenge_in(heard);
    struct card_reply reply = {.verdict = CARD_ACCEPTED};
    struct sqn sqn;
    (void)world;
    if (!aka_open_challenge(&reply.response, &sqn, &s, &challenge))
        return mac_failure();
    store_be(phone->own, KI_SIZE, cipher(&s, LABEL_KI, message_number(heard, "ciphered-KI")));
    return aka_pass_on(phone, &challenge, &reply);
}

/* Returns the subscriber's record, with its new KI, or NULL. */
static const uint8_t *hand_over_key(struct world *world, const struct message *heard,
                                    struct credentials *s)
{
    for (uint32_t n = 0; n < POPULATION; n++) {
        const struct subscriber *subscriber = state_slot(&world->state, n);
        uint8_t *record = world->records.of[n];
        if (load_be(record, KI_SIZE) != message_number(heard, "KI"))
            continue;
        *s = derive_s(&subscriber->keys.k, record);
        if (cipher(s, LABEL_IMSI, message_number(heard, "ciphered-IMSI")) !=
            subscriber->imsi.packed)
            return NULL;
        rng_fill(&world->rng, record, KI_SIZE);
        return record;
    }
    return NULL;
}

static struct message challenge(struct world *world, struct session *session,
                                const struct message *heard)
{
    struct message request =
        message_new(MESSAGE_REQUEST, "Request for a key", PARTY_SERVING, PARTY_HOME);
    struct message key = message_new(MESSAGE_VECTORS, "Key", PARTY_HOME, PARTY_SERVING);
    struct message sent = authentication_request();
    struct credentials s;
    struct vector vector;
    message_put_all(&request, heard);
    trace_add(&world->trace, &request);
    const uint64_t began = home_begins(world);
    const uint8_t *new_ki = hand_over_key(world, heard, &s);
    home_ends(world, began);
    if (!new_ki)
        return attach_reject();
    message_put(&key, "S", (struct span){s.k.b, S_SIZE});
    message_put(&key, "new-KI", (struct span){new_ki, KI_SIZE});
    trace_add(&world->trace, &key);
    session->subscriber.packed = cipher(&s, LABEL_IMSI, message_number(heard, "ciphered-IMSI"));
    serving_learns(world, session->subscriber);

    rng_fill(&world->rng, vector.challenge.rand.b, sizeof vector.challenge.rand);
    aka_make_vector(&vector, &s, (struct sqn){1}, (struct amf){{AMF_SEPARATION_BIT, 0}});
    kdf_kasme(&session->key, &vector.expected, &vector.challenge.autn, session->plmn);
    session->xres = vector.expected.res;
    message_put(&sent, "RAND", SPAN_OF(vector.challenge.rand.b));
    message_put(&sent, "AUTN", SPAN_OF(vector.challenge.autn.b));
    message_put_number(&sent, "ciphered-KI", 64, cipher(&s, LABEL_KI, load_be(new_ki, KI_SIZE)));
    return sent;
}

static struct message serve(struct world *world, struct session *session,
                            const struct message *heard)
{
    if (heard->kind == MESSAGE_RESPONSE)
        return aka_serve(world, session, heard, (struct aka_hooks){0});
    return heard->kind == MESSAGE_IDENTITY && !message_find(heard, "GUTI")
               ? challenge(world, session, heard)
               : attach_reject();
}

const struct protocol degefa_protocol = {
    .name = "degefa",
    .summary = "Degefa et al.: the IMSI under a key that a changing index names.",
    .is_lab_only = true,
    .record_bits = 8 * KI_SIZE,
    .enrol = enrol,
    .start = start,
    .answer = answer,
    .serve = serve,
};
