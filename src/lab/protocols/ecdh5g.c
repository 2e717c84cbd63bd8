/* M1 to M10 of Ouaissa and Ouaissa. Each role knows only what the messages have brought it. */
#include "base/curves.h"
#include "base/secret.h"
#include "lab/protocols/aka.h"
#include "scheme/ecdh5g/equations.h"

#define PUT(message, name, array) message_put(message, name, SPAN_OF(array))
#define GET(message, name, array) message_get(message, name, array, sizeof(array))
#define DRAW(world, array) rng_fill(&(world)->rng, array, sizeof(array))
#define HAS(message, name, array) has(message, name, SPAN_OF(array))

/* What the SEAF and the AUSF keep between messages. */
struct network_side {
    struct ecdh5g_run seaf;
    uint8_t xres[8];
};

_Static_assert(sizeof(struct ecdh5g_run) <= sizeof((struct phone *)0)->pending, "it fits");
_Static_assert(sizeof(struct network_side) <= sizeof((struct session *)0)->pending, "it fits");

static bool has(const struct message *message, const char *name, struct span expected)
{
    uint8_t given[FIELD_MAX_BYTES];
    message_get(message, name, given, expected.size);
    return secret_equal(given, expected.data, expected.size);
}

static void pass(struct world *world, struct message message)
{
    trace_add(&world->trace, &message);
}

static void put_supi(struct message *message, struct imsi supi)
{
    uint8_t padded[16] = {0};
    store_be(padded + 8, 8, supi.packed << 4 >> 4);
    PUT(message, "SUPI", padded);
}

static struct message ue_m1(struct world *world, struct phone *phone)
{
    struct ecdh5g_run *run = (struct ecdh5g_run *)phone->pending;
    struct message m1 = attach_request();
    uint8_t private_key[32];
    *run = (struct ecdh5g_run){0};
    DRAW(world, private_key);
    DRAW(world, run->rand_ue.b);
    x25519_public(run->public_key, private_key);
    x25519_shared(run->shared, private_key, world->key_pair.public_key);
    store_be(run->suci + 8, 8, phone->imsi.packed);
    ecdh5g_cipher_identity(run, run->suci);
    m1.name = "M1";
    PUT(&m1, "SUCI", run->suci);
    PUT(&m1, "RAND_UE", run->rand_ue.b);
    PUT(&m1, "public-key", run->public_key);
    return m1;
}

static struct message seaf_m2(struct world *world, struct session *session,
                              const struct message *m1)
{
    struct ecdh5g_run *run = &((struct network_side *)session->pending)->seaf;
    struct message m2 = message_new(MESSAGE_NONCE, "M2", PARTY_SERVING, PARTY_CARD);
    session->identity = *m1;
    session->subscriber = (struct imsi){0};
    GET(m1, "SUCI", run->suci);
    DRAW(world, run->rand_seaf.b);
    memcpy(run->seaf_id, session->plmn.b, sizeof session->plmn);
    PUT(&m2, "RAND_SEAF", run->rand_seaf.b);
    message_put_number(&m2, "T1", 32, (uint64_t)world->home.context.now);
    return m2;
}

static struct message ue_m3(struct phone *phone, const struct message *m2)
{
    struct ecdh5g_run *run = (struct ecdh5g_run *)phone->pending;
    const struct card_state *card = &phone->card.state;
    struct message m3 = message_new(MESSAGE_PROOF, "M3", PARTY_CARD, PARTY_SERVING);
    GET(m2, "RAND_SEAF", run->rand_seaf.b);
    ecdh5g_prove_ue(run, card->scheme == SCHEME_ECDH5G_FIXED ? &card->keys.k : NULL);
    PUT(&m3, "MAC_UE", run->mac_ue.b);
    PUT(&m3, "RAND'_UE", run->rand_ue_prime.b);
    return m3;
}

/* Returns the subscriber, or NULL. */
static const struct subscriber *arpf_m5(struct world *world, const struct message *m4,
                                        struct message *m5)
{
    struct ecdh5g_run run = {0};
    uint8_t supi[16];
    GET(m4, "SUCI", run.suci);
    GET(m4, "RAND_UE", run.rand_ue.b);
    GET(m4, "public-key", run.public_key);
    GET(m4, "RAND_SEAF", run.rand_seaf.b);
    if (!x25519_shared(run.shared, world->key_pair.private_key, run.public_key))
        return NULL;
    memcpy(supi, run.suci, sizeof supi);
    ecdh5g_cipher_identity(&run, supi);
    const struct subscriber *found = state_find(&world->state, (struct imsi){load_be(supi + 8, 8)});
    if (!found)
        return NULL;
    ecdh5g_prove_ue(&run, found->scheme == SCHEME_ECDH5G_FIXED ? &found->keys.k : NULL);
    if (!HAS(m4, "MAC_UE", run.mac_ue.b) || !HAS(m4, "RAND'_UE", run.rand_ue_prime.b))
        return NULL;
    DRAW(world, run.rand.b);
    DRAW(world, run.rand_arpf.b);
    ecdh5g_arpf_values(&run);
    PUT(m5, "RAND", run.rand.b); /* equations 7 and 9, with RAND sent once */
    PUT(m5, "MAC_ARPF", run.mac_arpf.b);
    PUT(m5, "RAND_ARPF", run.rand_arpf.b);
    PUT(m5, "XRES*", run.res);
    PUT(m5, "K_AUSF", run.k_ausf.b);
    put_supi(m5, found->imsi);
    return found;
}

static void read_challenge(struct ecdh5g_run *run, const struct message *message)
{
    GET(message, "RAND", run->rand.b);
    GET(message, "MAC_ARPF", run->mac_arpf.b);
    GET(message, "RAND_ARPF", run->rand_arpf.b);
    GET(message, "RAND_AUSF", run->rand_ausf.b);
    GET(message, "HXRES*", run->hres);
}

static void put_challenge(struct message *message, const struct ecdh5g_run *run)
{
    PUT(message, "RAND", run->rand.b);
    PUT(message, "MAC_ARPF", run->mac_arpf.b);
    PUT(message, "RAND_ARPF", run->rand_arpf.b);
    PUT(message, "RAND_AUSF", run->rand_ausf.b);
    PUT(message, "HXRES*", run->hres);
}

/* Equations 10 to 13. */
static struct message ausf_m6(struct world *world, const struct message *m4,
                              const struct message *m5)
{
    struct ecdh5g_run run = {0};
    struct message m6 = message_new(MESSAGE_VECTORS, "M6", PARTY_AUSF, PARTY_SERVING);
    GET(m4, "RAND_UE", run.rand_ue.b);
    GET(m4, "SEAF_ID", run.seaf_id);
    read_challenge(&run, m5);
    GET(m5, "XRES*", run.res);
    GET(m5, "K_AUSF", run.k_ausf.b);
    DRAW(world, run.rand_ausf.b);
    ecdh5g_hash_res(&run);
    ecdh5g_seaf_key(&run);
    put_challenge(&m6, &run);
    PUT(&m6, "K_SEAF", run.k_seaf.b);
    return m6;
}

static struct message seaf_m4_to_m7(struct world *world, struct session *session,
                                    const struct message *m3)
{
    struct network_side *side = (struct network_side *)session->pending;
    struct message m4 = message_new(MESSAGE_REQUEST, "M4", PARTY_SERVING, PARTY_AUSF);
    struct message m5 = message_new(MESSAGE_VECTORS, "M5", PARTY_HOME, PARTY_AUSF);
    struct message m7 = message_new(MESSAGE_CHALLENGE, "M7", PARTY_SERVING, PARTY_CARD);
    message_put_all(&m4, &session->identity);
    message_put_all(&m4, m3);
    PUT(&m4, "RAND_SEAF", side->seaf.rand_seaf.b);
    PUT(&m4, "SEAF_ID", side->seaf.seaf_id);
    pass(world, m4);
    m4.from = PARTY_AUSF;
    m4.to = PARTY_HOME;
    pass(world, m4);

    const uint64_t began = home_begins(world);
    const struct subscriber *subscriber = arpf_m5(world, &m4, &m5);
    const struct message m6 = subscriber ? ausf_m6(world, &m4, &m5) : attach_reject();
    home_ends(world, began);
    if (!subscriber)
        return m6;
    pass(world, m5);
    pass(world, m6);
    session->subscriber = subscriber->imsi;
    GET(&m5, "XRES*", side->xres);

    read_challenge(&side->seaf, &m6);
    GET(&m6, "K_SEAF", side->seaf.k_seaf.b);
    ecdh5g_seaf_values(&side->seaf);
    put_challenge(&m7, &side->seaf);
    PUT(&m7, "MAC_SEAF", side->seaf.mac_seaf.b); /* equation 15 */
    PUT(&m7, "RAND_SEAF", side->seaf.rand_seaf.b);
    PUT(&m7, "SEAF_ID", side->seaf.seaf_id);
    return m7;
}

/* The paper does not say which SEAF_ID the UE uses. We take the one that it believes it has. */
static struct message ue_m8(struct phone *phone, const struct message *m7)
{
    struct ecdh5g_run *run = (struct ecdh5g_run *)phone->pending;
    struct message m8 = message_new(MESSAGE_RESPONSE, "M8", PARTY_CARD, PARTY_SERVING);
    read_challenge(run, m7);
    memcpy(run->seaf_id, phone->believes_in.b, sizeof phone->believes_in);
    ecdh5g_arpf_values(run);
    ecdh5g_hash_res(run);
    ecdh5g_seaf_key(run);
    ecdh5g_seaf_values(run);
    if (!HAS(m7, "MAC_ARPF", run->mac_arpf.b) || !HAS(m7, "MAC_SEAF", run->mac_seaf.b) ||
        !HAS(m7, "HXRES*", run->hres))
        return mac_failure();
    memcpy(phone->key.b, run->k_amf.b, sizeof phone->key);
    phone->has_key = true;
    PUT(&m8, "RES*", run->res);
    return m8;
}

static struct message seaf_m9_and_m10(struct world *world, struct session *session,
                                      const struct message *m8)
{
    const struct network_side *side = (const struct network_side *)session->pending;
    struct message m9 = message_new(MESSAGE_CONFIRMATION, "M9", PARTY_SERVING, PARTY_AUSF);
    struct message m10 = message_new(MESSAGE_CONFIRMATION, "M10", PARTY_AUSF, PARTY_SERVING);
    struct ecdh5g_run run = side->seaf;
    GET(m8, "RES*", run.res);
    ecdh5g_hash_res(&run);
    if (!session->subscriber.packed || !secret_equal(run.hres, side->seaf.hres, sizeof run.hres))
        return attach_reject();
    message_put_all(&m9, m8);
    pass(world, m9);
    if (!HAS(&m9, "RES*", side->xres))
        return attach_reject();
    put_supi(&m10, session->subscriber);
    pass(world, m10);
    memcpy(session->key.b, run.k_amf.b, sizeof session->key);
    return attach_accept(world);
}

static struct message answer(struct world *world, struct phone *phone, const struct message *heard)
{
    (void)world;
    return heard->kind == MESSAGE_NONCE ? ue_m3(phone, heard) : ue_m8(phone, heard);
}

static struct message serve(struct world *world, struct session *session,
                            const struct message *heard)
{
    if (heard->kind == MESSAGE_IDENTITY && !message_find(heard, "GUTI"))
        return seaf_m2(world, session, heard);
    if (heard->kind == MESSAGE_PROOF)
        return seaf_m4_to_m7(world, session, heard);
    return heard->kind == MESSAGE_RESPONSE ? seaf_m9_and_m10(world, session, heard)
                                           : attach_reject();
}

const struct protocol ecdh5g_protocol = {
    "ecdh5g", "Ouaissa and Ouaissa: 5G-AKA in ten messages, with K from a Diffie-Hellman exchange.",
    .start = ue_m1, .answer = answer, .serve = serve};
const struct protocol ecdh5g_fixed_protocol = {
    "ecdh5g-fixed", "ecdh5g with the long-term key in K, and RAND_SEAF under the card's MAC.",
    .start = ue_m1, .answer = answer, .serve = serve};
