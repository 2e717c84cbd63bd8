/* An attach as an SGSN runs it (TS 24.008 4.7.3 and 4.7.7). Every call blocks. */
#include "net/attach.h"

#include "base/secret.h"
#include "config/config.h"
#include "net/gsup/client.h"

enum { TIMEOUT_MS = 10000 };

/* It holds until the next call. `out` is sent before any wait. */
static bool next_frame(struct sgsn *sgsn, struct ipa_frame *frame, struct error *error)
{
    for (;;) {
        const size_t size =
            ipa_read(frame, (struct span){sgsn->in.data + sgsn->used, sgsn->in.size - sgsn->used});
        sgsn->used += size;
        if (size > 0)
            return true;
        buffer_consume(&sgsn->in, sgsn->used);
        sgsn->used = 0;
        if (!channel_exchange(&sgsn->channel, &sgsn->out, &sgsn->in, error))
            return false;
    }
}

static bool connect_to_hlr(void *self, const struct attach_options *options, struct error *error)
{
    struct sgsn *sgsn = self;
    struct ipa_frame frame;
    sgsn->name = options->origin_host;
    buffer_reserve(&sgsn->in, IPA_HEADER_SIZE);
    if (!channel_open(&sgsn->channel, &options->server, TRANSPORT_TCP, NULL, TIMEOUT_MS, error))
        return false;
    /* Only the pong shows that the name was accepted. */
    while (next_frame(sgsn, &frame, error)) {
        if (ipa_is_control(&frame, IPA_PONG))
            return true;
        if (frame.stream != IPA_STREAM_CONTROL)
            return FAIL(error, "the server does not speak GSUP");
        if (gsup_client_control(&sgsn->out, &frame, sgsn->name))
            ipa_write_control(&sgsn->out, IPA_PING);
    }
    return FAIL_AT(error, "%s port %u did not accept this SGSN", options->server.host,
                   options->server.port);
}

/* Waits for the result or the error of a procedure, and grants the HLR's own requests meanwhile. */
static bool await(struct sgsn *sgsn, enum gsup_procedure procedure, struct imsi identity,
                  struct attempt *attempt, struct error *error)
{
    const struct gsup_message *message = &sgsn->answer.message;
    struct ipa_frame frame;
    while (next_frame(sgsn, &frame, error)) {
        gsup_client_control(&sgsn->out, &frame, sgsn->name);
        if (!ipa_is_gsup(&frame))
            continue;
        if (!gsup_read_answer(&sgsn->answer, &frame))
            return FAIL(error, "the server's answer is malformed, or has no whole UMTS vector");
        if (message->role == GSUP_REQUEST)
            gsup_write_simple(&sgsn->out, message->procedure, GSUP_RESULT, message->imsi, GSUP_PS);
        if (!imsi_equal(message->imsi, identity))
            continue;
        if (message->procedure == procedure && message->role != GSUP_REQUEST)
            return true;
        if (message->procedure == GSUP_INSERT_DATA) {
            attempt->msisdn = gsup_read_msisdn(message);
            gsup_read_apn(attempt->apn, message);
        }
    }
    return false;
}

static bool succeeded(const struct gsup_answer *answer, struct error *reason)
{
    return answer->message.role == GSUP_RESULT ||
           FAIL(reason, "cause %u, %s", answer->cause, gsup_cause_text(answer->cause));
}

static bool verify(const struct response *expected, const struct card_reply *reply,
                   struct error *reason)
{
    const struct response *given = &reply->response;
    return attempt_card_accepted(reply->verdict, reason) &&
           attempt_res_matches(&given->res, &expected->res, reason) &&
           ((secret_equal(given->ck.b, expected->ck.b, sizeof given->ck.b) &&
             secret_equal(given->ik.b, expected->ik.b, sizeof given->ik.b)) ||
            FAIL(reason, "the phone and the SGSN have different keys"));
}

/* Sets attempt->attached if the card is authenticated. */
static bool authenticate(struct sgsn *sgsn, struct card *card, struct attempt *attempt,
                         struct error *error)
{
    const struct imsi identity = card->state.active;
    const struct vector *vector = &sgsn->answer.tuples[0].vector;
    struct card_reply reply;
    struct resync resync;
    do {
        gsup_write_auth_request(&sgsn->out, identity, GSUP_PS, 1,
                                attempt->round_count ? &resync : NULL);
        if (!await(sgsn, GSUP_SEND_AUTH_INFO, identity, attempt, error))
            return false;
        if (!succeeded(&sgsn->answer, &attempt->reason))
            return true;
        if (sgsn->answer.count == 0)
            return FAIL(error, "the server's answer has no vector");
        attempt_challenge(attempt, card, &vector->challenge, &reply);
        resync = (struct resync){vector->challenge.rand, reply.auts};
    } while (reply.verdict == CARD_SYNC_FAILURE && attempt->round_count < MAX_ROUNDS);
    attempt->attached = verify(&vector->expected, &reply, &attempt->reason);
    wipe(&reply, sizeof reply);
    return true;
}

static bool attach(void *self, struct card *card, struct attempt *attempt, struct error *error)
{
    struct sgsn *sgsn = self;
    const bool talked = authenticate(sgsn, card, attempt, error);
    if (!talked || !attempt->attached)
        return talked;
    gsup_write_simple(&sgsn->out, GSUP_UPDATE_LOCATION, GSUP_REQUEST, card->state.active, GSUP_PS);
    if (!await(sgsn, GSUP_UPDATE_LOCATION, card->state.active, attempt, error))
        return false;
    attempt->attached = succeeded(&sgsn->answer, &attempt->reason);
    return true;
}

static void disconnect(void *self)
{
    struct sgsn *sgsn = self;
    channel_close(&sgsn->channel);
    buffer_free(&sgsn->in);
    buffer_free(&sgsn->out);
}

const struct access_network gsup_access = {
    "gsup", GSUP_PORT, "SGSN", false, sizeof(struct sgsn), connect_to_hlr, attach, disconnect};
