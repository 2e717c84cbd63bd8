/* 5G-AKA with a concealed identity: TS 33.501 6.1.3.2, annex A and annex C. */
#include "aka/ecies.h"
#include "aka/kdf.h"
#include "base/crypto.h"
#include "base/secret.h"
#include "lab/protocols/aka.h"

static struct message start(struct world *world, struct phone *phone)
{
    struct message request = attach_request();
    struct ecies_envelope envelope;
    uint8_t ephemeral[32];
    uint8_t msin[TAIL_SIZE];
    rng_fill(&world->rng, ephemeral, sizeof ephemeral);
    store_be(msin, sizeof msin, imsi_tail(phone->imsi));
    ecies_conceal(&envelope, msin, sizeof msin, &world->key_pair, ephemeral);
    request.name = "Registration request";
    message_put(&request, "MCC-MNC", SPAN_OF(world->config.plmn.b));
    message_put_number(&request, "routing-scheme-key", 32, SUCI_PROFILE_A << 8 | 1);
    message_put(&request, "public-key",
                (struct span){envelope.ephemeral_public, suci_point_size(SUCI_PROFILE_A)});
    message_put(&request, "ciphertext", SPAN_OF(msin));
    message_put(&request, "tag", SPAN_OF(envelope.tag));
    return request;
}

static struct message answer(struct world *world, struct phone *phone, const struct message *heard)
{
    const struct challenge challenge = challenge_in(heard);
    struct card_reply reply;
    struct keys_5g keys;
    (void)world;
    card_authenticate(&phone->card, &challenge, &reply);
    if (reply.verdict != CARD_ACCEPTED)
        return aka_pass_on(phone, &challenge, &reply);
    struct message said = authentication_response();
    kdf_5g(&keys, &reply.response, &challenge,
           span_of_text(serving_network_name(phone->believes_in).text));
    message_put(&said, "RES*", SPAN_OF(keys.res_star.b));
    memcpy(phone->key.b, keys.k_seaf.b, sizeof phone->key);
    phone->has_key = true;
    return said;
}

static bool identify(const struct world *world, struct session *session)
{
    struct ecies_envelope envelope;
    uint8_t msin[TAIL_SIZE];
    message_get(&session->identity, "public-key", envelope.ephemeral_public, 32);
    message_get(&session->identity, "ciphertext", msin, sizeof msin);
    message_get(&session->identity, "tag", envelope.tag, sizeof envelope.tag);
    if (!ecies_reveal(msin, sizeof msin, &envelope, &world->key_pair))
        return false;
    session->subscriber = imsi_with_tail(world->phones->imsi, load_be(msin, sizeof msin));
    return true;
}

static void note_requests(struct world *world, const struct session *session)
{
    struct message request =
        message_new(MESSAGE_REQUEST, "Authenticate", PARTY_SERVING, PARTY_AUSF);
    message_put_all(&request, &session->identity);
    message_put(&request, "network", span_of_text(serving_network_name(session->plmn).text));
    if (session->request.has_resync) {
        message_put(&request, "RAND", SPAN_OF(session->rand.b));
        message_put(&request, "AUTS", SPAN_OF(session->request.resync.auts.b));
    }
    trace_add(&world->trace, &request);
    request.from = PARTY_AUSF;
    request.to = PARTY_HOME;
    request.name = "Request for a vector";
    trace_add(&world->trace, &request);
}

static struct message challenge(struct world *world, struct session *session)
{
    struct message sent = authentication_request();
    struct message to_ausf = message_new(MESSAGE_VECTORS, "Home vector", PARTY_HOME, PARTY_AUSF);
    struct message to_seaf = message_new(MESSAGE_VECTORS, "Vector", PARTY_AUSF, PARTY_SERVING);
    struct vector vector;
    struct keys_5g keys;
    note_requests(world, session);
    const uint64_t began = home_begins(world);
    const bool known = session->subscriber.packed || identify(world, session);
    session->request.identity = session->subscriber;
    session->request.separation = true;
    const bool made = known && ordinary_vector(world, session, &vector);
    if (made)
        kdf_5g(&keys, &vector.expected, &vector.challenge,
               span_of_text(serving_network_name(session->plmn).text));
    home_ends(world, began);
    if (!made)
        return attach_reject();

    session->rand = vector.challenge.rand;
    session->xres.size = sizeof keys.res_star;
    memcpy(session->xres.b, keys.res_star.b, sizeof keys.res_star);
    memcpy(session->key.b, keys.k_seaf.b, sizeof session->key);
    message_put(&sent, "RAND", SPAN_OF(vector.challenge.rand.b));
    message_put(&sent, "AUTN", SPAN_OF(vector.challenge.autn.b));
    message_put_all(&to_ausf, &sent);
    message_put(&to_ausf, "XRES*", SPAN_OF(keys.res_star.b));
    message_put(&to_ausf, "K_AUSF", SPAN_OF(keys.k_ausf.b));
    message_put_imsi(&to_ausf, "SUPI", session->subscriber);
    message_put_all(&to_seaf, &sent);
    message_put(&to_seaf, "HXRES*", SPAN_OF(keys.hashed_res_star.b));
    trace_add(&world->trace, &to_ausf);
    trace_add(&world->trace, &to_seaf);
    return sent;
}

static struct message confirm(struct world *world, const struct session *session,
                              const struct message *heard)
{
    struct message ask = message_new(MESSAGE_CONFIRMATION, "Confirm", PARTY_SERVING, PARTY_AUSF);
    struct message result = message_new(MESSAGE_CONFIRMATION, "Result", PARTY_AUSF, PARTY_SERVING);
    struct res_star given;
    message_get(heard, "RES*", given.b, sizeof given);
    if (session->xres.size == 0 || !secret_equal(given.b, session->xres.b, sizeof given))
        return attach_reject();
    message_put_all(&ask, heard);
    message_put_imsi(&result, "SUPI", session->subscriber);
    message_put(&result, "K_SEAF", SPAN_OF(session->key.b));
    trace_add(&world->trace, &ask);
    trace_add(&world->trace, &result);
    return attach_accept(world);
}

static struct message serve(struct world *world, struct session *session,
                            const struct message *heard)
{
    session->request.has_resync = heard->kind == MESSAGE_SYNC_FAILURE;
    if (heard->kind == MESSAGE_RESPONSE)
        return confirm(world, session, heard);
    if (heard->kind == MESSAGE_IDENTITY && !message_find(heard, "GUTI")) {
        session->identity = *heard;
        session->subscriber = (struct imsi){0};
    } else if (session->request.has_resync && ++session->sync_failures <= MAX_SYNC_FAILURES) {
        session->request.resync.rand = session->rand;
        message_get(heard, "AUTS", session->request.resync.auts.b, sizeof(struct auts));
    } else if (heard->kind != MESSAGE_IDENTITY) {
        return attach_reject();
    }
    return challenge(world, session);
}

const struct protocol suci_protocol = {
    .name = "suci",
    .summary = "5G-AKA: the identity under the home network's public key (ECIES, profile A).",
    .is_lab_only = true,
    .start = start,
    .answer = answer,
    .serve = serve,
};
