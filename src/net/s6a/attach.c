/* An attach as an MME runs it (TS 24.301 5.4.2). */
#include "net/attach.h"

#include "aka/kdf.h"
#include "base/secret.h"
#include "config/config.h"
#include "net/s6a/client.h"

static bool connect_tcp(void *self, const struct attach_options *options, struct error *error)
{
    return s6a_open(self, options, TRANSPORT_TCP, error);
}

static bool connect_sctp(void *self, const struct attach_options *options, struct error *error)
{
    return s6a_open(self, options, TRANSPORT_SCTP, error);
}

static bool verify(const struct eps_vector *vector, const struct card_reply *reply,
                   struct plmn plmn, struct error *reason)
{
    struct key_asme kasme;
    if (!attempt_card_accepted(reply->verdict, reason) ||
        !attempt_res_matches(&reply->response.res, &vector->xres, reason))
        return false;
    kdf_kasme(&kasme, &reply->response, &vector->challenge.autn, plmn);
    const bool agreed = secret_equal(kasme.b, vector->kasme.b, sizeof kasme.b);
    wipe(&kasme, sizeof kasme);
    return agreed || FAIL(reason, "the phone and the MME have different keys");
}

/* Sets attempt->attached if the card is authenticated. */
static bool authenticate(struct s6a_client *client, struct card *card, struct attempt *attempt,
                         struct error *error)
{
    struct eps_vector vector;
    struct card_reply reply;
    struct resync resync;
    do {
        struct diameter_message answer;
        mme_write_authentication(&client->out, &client->mme, ++client->last_id, card->state.active,
                                 attempt->round_count ? &resync : NULL);
        if (!s6a_next_answer(client, &answer, error))
            return false;
        if (!s6a_succeeded(&answer, &attempt->reason))
            return true;
        if (!mme_read_vector(&vector, &answer))
            return FAIL(error, "the server's answer has no whole E-UTRAN vector");
        attempt_challenge(attempt, card, &vector.challenge, &reply);
        resync = (struct resync){vector.challenge.rand, reply.auts};
    } while (reply.verdict == CARD_SYNC_FAILURE && attempt->round_count < MAX_ROUNDS);
    attempt->attached = verify(&vector, &reply, client->mme.plmn, &attempt->reason);
    wipe(&vector, sizeof vector);
    wipe(&reply, sizeof reply);
    return true;
}

static bool attach(void *self, struct card *card, struct attempt *attempt, struct error *error)
{
    struct s6a_client *client = self;
    struct diameter_message answer;
    struct mme_view view;
    if (!authenticate(client, card, attempt, error))
        return false;
    if (!attempt->attached)
        return true;
    mme_write_location(&client->out, &client->mme, ++client->last_id, card->state.active);
    if (!s6a_next_answer(client, &answer, error))
        return false;
    attempt->attached = s6a_succeeded(&answer, &attempt->reason);
    mme_read_subscription(&view, &answer);
    attempt->msisdn = view.msisdn;
    memcpy(attempt->apn, view.apn, sizeof attempt->apn);
    return true;
}

static void disconnect(void *self)
{
    s6a_disconnect(self);
}

const struct access_network s6a_access = {
    "s6a", S6A_PORT, "MME", false, sizeof(struct s6a_client), connect_tcp, attach, disconnect};
const struct access_network s6a_sctp_access = {
    "s6a+sctp",   S6A_PORT, "MME",     false, sizeof(struct s6a_client),
    connect_sctp, attach,   disconnect};
