#include "lab/protocols/aka.h"

#include "aka/kdf.h"
#include "base/secret.h"
#include "scheme/pool.h"

void put_random(struct message *message, const char *name, size_t size, struct rng *rng)
{
    uint8_t bytes[FIELD_MAX_BYTES];
    rng_fill(rng, bytes, size);
    message_put(message, name, (struct span){bytes, size});
}

struct message attach_request(void)
{
    return message_new(MESSAGE_IDENTITY, "Attach request", PARTY_CARD, PARTY_SERVING);
}

struct message authentication_request(void)
{
    return message_new(MESSAGE_CHALLENGE, "Authentication request", PARTY_SERVING, PARTY_CARD);
}

struct message authentication_response(void)
{
    return message_new(MESSAGE_RESPONSE, "Authentication response", PARTY_CARD, PARTY_SERVING);
}

struct message attach_accept(struct world *world)
{
    struct message accept = message_new(MESSAGE_ACCEPT, "Attach accept", PARTY_SERVING, PARTY_CARD);
    put_random(&accept, "ciphered-GUTI", GUTI_SIZE, &world->rng);
    return accept;
}

struct message attach_reject(void)
{
    return message_new(MESSAGE_REJECT, "Reject", PARTY_SERVING, PARTY_CARD);
}

struct message mac_failure(void)
{
    return message_new(MESSAGE_MAC_FAILURE, "MAC failure", PARTY_CARD, PARTY_SERVING);
}

void serving_learns(struct world *world, struct imsi imsi)
{
    struct message note = message_new(MESSAGE_NOTE, "deciphers", PARTY_SERVING, PARTY_SERVING);
    message_put_imsi(&note, "IMSI", imsi);
    trace_add(&world->trace, &note);
}

struct message aka_start(struct world *world, struct phone *phone)
{
    struct message request = attach_request();
    (void)world;
    card_reset(&phone->card);
    message_put_imsi(&request, "IMSI", phone->card.state.active);
    return request;
}

bool aka_identify(struct world *world, struct session *session)
{
    (void)world;
    session->request.identity = field_imsi(message_find(&session->identity, "IMSI"));
    return session->request.identity.packed != 0;
}

bool session_is_for(const struct world *world, struct session *session, size_t slot)
{
    session->request.identity = state_slot(&world->state, (uint32_t)slot)->imsi;
    return true;
}

uint8_t *session_record(struct world *world, const struct session *session)
{
    return world->records.of[state_find(&world->state, session->request.identity)->slot];
}

struct challenge challenge_in(const struct message *message)
{
    struct challenge challenge;
    message_get(message, "RAND", challenge.rand.b, sizeof challenge.rand);
    message_get(message, "AUTN", challenge.autn.b, sizeof challenge.autn);
    return challenge;
}

struct message aka_pass_on(struct phone *phone, const struct challenge *challenge,
                           const struct card_reply *reply)
{
    struct message said = mac_failure();
    if (reply->verdict == CARD_ACCEPTED) {
        said = authentication_response();
        message_put(&said, "RES", (struct span){reply->response.res.b, reply->response.res.size});
        kdf_kasme(&phone->key, &reply->response, &challenge->autn, phone->believes_in);
        phone->has_key = true;
    } else if (reply->verdict == CARD_SYNC_FAILURE) {
        said =
            message_new(MESSAGE_SYNC_FAILURE, "Synchronisation failure", PARTY_CARD, PARTY_SERVING);
        message_put(&said, "AUTS", SPAN_OF(reply->auts.b));
    }
    return said;
}

struct message aka_answer(struct world *world, struct phone *phone, const struct message *heard)
{
    const struct challenge challenge = challenge_in(heard);
    struct card_reply reply;
    (void)world;
    card_authenticate(&phone->card, &challenge, &reply);
    return aka_pass_on(phone, &challenge, &reply);
}

bool ordinary_vector(struct world *world, const struct session *session, struct vector *vector)
{
    struct auth_request request = session->request;
    struct auth_answer answer = {vector, 0};
    request.count = 1;
    return home_authenticate(&world->home, &request, &answer) == OUTCOME_OK;
}

static void note_request(struct world *world, const struct session *session)
{
    struct message request =
        message_new(MESSAGE_REQUEST, "Request for vectors", PARTY_SERVING, PARTY_HOME);
    message_put_all(&request, &session->identity);
    message_put(&request, "network", SPAN_OF(session->plmn.b));
    if (session->request.has_resync) {
        message_put(&request, "RAND", SPAN_OF(session->request.resync.rand.b));
        message_put(&request, "AUTS", SPAN_OF(session->request.resync.auts.b));
    }
    trace_add(&world->trace, &request);
}

/* Returns how many. The session gets the key of the first. */
static unsigned make_vectors(struct world *world, struct session *session, struct aka_hooks hooks,
                             struct vector *vectors, struct message *extra)
{
    struct auth_answer answer = {vectors, 0};
    if (!session->request.identity.packed && !hooks.identify(world, session))
        return 0;
    session->request.count = session->wanted_vectors ? session->wanted_vectors : 1;
    session->request.separation = true;
    const struct subscriber *holder = pool_holder(&world->state, session->request.identity);
    session->subscriber = holder ? holder->imsi : session->request.identity;
    if (hooks.make_vector)
        answer.count = hooks.make_vector(world, session, vectors, extra);
    else if (home_authenticate(&world->home, &session->request, &answer) != OUTCOME_OK)
        return 0;
    for (unsigned i = answer.count; i-- > 0;)
        kdf_kasme(&session->key, &vectors[i].expected, &vectors[i].challenge.autn, session->plmn);
    return answer.count;
}

static struct message challenge(struct world *world, struct session *session,
                                struct aka_hooks hooks)
{
    struct vector vectors[MAX_VECTORS];
    struct message extra = {0};
    struct message answer = message_new(MESSAGE_VECTORS, "Vectors", PARTY_HOME, PARTY_SERVING);
    struct message sent = authentication_request();
    note_request(world, session);
    const uint64_t began = home_begins(world);
    answer.copies = make_vectors(world, session, hooks, vectors, &extra);
    home_ends(world, began);
    if (answer.copies == 0)
        return attach_reject();

    session->rand = vectors->challenge.rand;
    session->xres = vectors->expected.res;
    message_put(&sent, "RAND", SPAN_OF(vectors->challenge.rand.b));
    message_put(&sent, "AUTN", SPAN_OF(vectors->challenge.autn.b));
    message_put_all(&sent, &extra);
    message_put_all(&answer, &sent);
    message_put(&answer, "XRES", (struct span){session->xres.b, session->xres.size});
    message_put(&answer, "KASME", SPAN_OF(session->key.b));
    trace_add(&world->trace, &answer);
    return sent;
}

static bool is_expected(const struct session *session, const struct message *heard)
{
    uint8_t res[RES_MAX_SIZE];
    message_get(heard, "RES", res, session->xres.size);
    return session->xres.size > 0 && secret_equal(res, session->xres.b, session->xres.size);
}

struct message aka_serve(struct world *world, struct session *session, const struct message *heard,
                         struct aka_hooks hooks)
{
    if (heard->kind == MESSAGE_RESPONSE && is_expected(session, heard))
        return attach_accept(world);
    if (heard->kind == MESSAGE_IDENTITY) {
        if (!message_find(heard, "GUTI")) { /* which stands for the identity given before */
            session->identity = *heard;
            session->request = (struct auth_request){0};
        }
        session->request.has_resync = false;
        session->sync_failures = 0;
        return challenge(world, session, hooks);
    }
    if (heard->kind != MESSAGE_SYNC_FAILURE || ++session->sync_failures > MAX_SYNC_FAILURES)
        return attach_reject();
    session->request.has_resync = true;
    session->request.resync.rand = session->rand;
    message_get(heard, "AUTS", session->request.resync.auts.b, sizeof(struct auts));
    return challenge(world, session, hooks);
}
