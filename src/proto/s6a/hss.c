#include "proto/s6a/hss.h"

#include "aka/kdf.h"
#include "base/secret.h"
#include "proto/s6a/codes.h"
#include "proto/s6a/subscription.h"
#include "scheme/pool.h"

/* Chosen by the cause that the MME will give the phone (annex A). */
static struct result result_of(enum outcome outcome, const struct s6a_request *request)
{
    static const struct result results[] = {
        [OUTCOME_OK] = {.code = DIAMETER_SUCCESS},
        [OUTCOME_UNKNOWN_USER] = {.code = S6A_USER_UNKNOWN, .experimental = true},
        [OUTCOME_BARRED] = {.code = DIAMETER_AUTHORIZATION_REJECTED},
        [OUTCOME_ACCESS_NOT_ALLOWED] = {.code = S6A_RAT_NOT_ALLOWED, .experimental = true},
        [OUTCOME_BAD_AUTS] = {.code = S6A_AUTHENTICATION_DATA_UNAVAILABLE, .experimental = true},
        [OUTCOME_NO_SQN] = {.code = S6A_AUTHENTICATION_DATA_UNAVAILABLE, .experimental = true},
        [OUTCOME_UNSAFE_SCHEME] = {.code = DIAMETER_UNABLE_TO_COMPLY},
        [OUTCOME_NEEDS_IDENTITY] = {.code = DIAMETER_UNABLE_TO_COMPLY},
        [OUTCOME_NOT_SERVING] = {.code = S6A_UNKNOWN_SERVING_NODE, .experimental = true},
        [OUTCOME_TRY_LATER] = {.code = DIAMETER_UNABLE_TO_COMPLY},
    };
    const bool no_vectors = outcome == OUTCOME_TRY_LATER &&
                            request->message.command == COMMAND_AUTHENTICATION_INFORMATION;
    struct result result = results[no_vectors ? OUTCOME_NO_SQN : outcome];
    if (outcome != OUTCOME_OK)
        result.message = outcome_text(outcome);
    return result;
}

static size_t begin(struct buffer *out, const struct home *home, const struct diameter_node *us,
                    const struct s6a_request *request, enum outcome outcome)
{
    struct result result = result_of(outcome, request);
    if (result.message)
        result.message = home_explain(home, outcome);
    return answer_begin(out, us, &request->message, &result);
}

static void write_vectors(struct buffer *out, const struct auth_answer *answer, struct plmn visited)
{
    const size_t info = group_begin(out, AVP_AUTHENTICATION_INFO);
    for (unsigned i = 0; i < answer->count; i++) {
        const struct challenge *challenge = &answer->vectors[i].challenge;
        const struct response *expected = &answer->vectors[i].expected;
        struct key_asme kasme;
        kdf_kasme(&kasme, expected, &challenge->autn, visited);
        const size_t vector = group_begin(out, AVP_E_UTRAN_VECTOR);
        avp_write_number(out, AVP_ITEM_NUMBER, i + 1);
        avp_write_bytes(out, AVP_RAND, challenge->rand.b, sizeof challenge->rand.b);
        avp_write_bytes(out, AVP_XRES, expected->res.b, expected->res.size);
        avp_write_bytes(out, AVP_AUTN, challenge->autn.b, sizeof challenge->autn.b);
        avp_write_bytes(out, AVP_KASME, kasme.b, sizeof kasme.b);
        group_end(out, vector);
        wipe(&kasme, sizeof kasme);
    }
    group_end(out, info);
}

static uint32_t origin_number(struct home *home, const struct s6a_request *request)
{
    return node_number(home->context.state, request->origin_host, request->origin_realm);
}

/* 5.2.3.1. */
static enum outcome authenticate(struct s6a_reply *reply, struct home *home,
                                 const struct diameter_peer *peer,
                                 const struct s6a_request *request)
{
    struct auth_request auth = request->auth;
    auth.ind =
        peer->rule->ind == IND_BY_NODE ? node_ind(origin_number(home, request)) : peer->rule->ind;
    const enum outcome outcome = home_authenticate(home, &auth, &reply->auth);
    if (outcome != OUTCOME_OK)
        answer_end(&reply->written, &request->message,
                   begin(&reply->written, home, peer->us, request, outcome));
    return outcome;
}

/* 7.3.31. */
static uint32_t restriction_on(uint32_t rat)
{
    static const uint32_t bits[][2] = {
        {RAT_UTRAN, 0}, {RAT_GERAN, 1}, {RAT_EUTRAN, 4}, {RAT_NB_IOT, 6}, {RAT_LTE_M, 11}};
    for (size_t i = 0; i < COUNT_OF(bits); i++)
        if (bits[i][0] == rat)
            return UINT32_C(1) << bits[i][1];
    return 0;
}

/* 5.2.1.1. */
static enum outcome update_location(struct buffer *out, struct home *home,
                                    const struct diameter_peer *peer,
                                    const struct s6a_request *request)
{
    struct subscription subscription;
    struct registration registration = {
        request->identity, request->domain, {.node = origin_number(home, request)}};
    registration.route.via = node_number(home->context.state, span_of_text(peer->name.host),
                                         span_of_text(peer->name.realm));
    const enum outcome outcome =
        home_register(home, &registration, restriction_on(request->rat), &subscription);
    const size_t start = begin(out, home, peer->us, request, outcome);
    if (outcome == OUTCOME_OK)
        s6a_write_subscription(out, &subscription);
    answer_end(out, &request->message, start);
    return outcome;
}

/* 5.2.1.3 and 5.2.5.1. Neither request says whether an MME or an SGSN sent it. */
static enum outcome purge_or_notify(struct buffer *out, struct home *home,
                                    const struct diameter_peer *peer,
                                    const struct s6a_request *request)
{
    const bool purge = request->message.command == COMMAND_PURGE_UE;
    struct registration registration = {
        request->identity, DOMAIN_MME, {.node = origin_number(home, request)}};
    enum outcome outcome = OUTCOME_NOT_SERVING;
    uint32_t served = 0; /* as PUA-Flags: freeze the M-TMSI, freeze the P-TMSI */
    for (; registration.domain <= DOMAIN_SGSN; registration.domain++) {
        outcome = purge ? home_purge(home, &registration) : home_check_serving(home, &registration);
        served |= outcome == OUTCOME_OK ? 1U << registration.domain : 0;
    }
    if (outcome == OUTCOME_NOT_SERVING &&
        (served || purge || pool_contains(home->context.state, request->identity)))
        outcome = OUTCOME_OK;
    const size_t start = begin(out, home, peer->us, request, outcome);
    if (purge && outcome == OUTCOME_OK)
        avp_write_number(out, AVP_PUA_FLAGS, served);
    answer_end(out, &request->message, start);
    return outcome;
}

enum outcome s6a_serve(struct s6a_reply *reply, struct home *home, const struct diameter_peer *peer,
                       const struct s6a_request *request)
{
    switch (request->message.command) {
    case COMMAND_AUTHENTICATION_INFORMATION:
        return authenticate(reply, home, peer, request);
    case COMMAND_UPDATE_LOCATION:
        return update_location(&reply->written, home, peer, request);
    default:
        return purge_or_notify(&reply->written, home, peer, request);
    }
}

void s6a_write_reply(struct buffer *out, const struct diameter_node *us,
                     const struct s6a_request *request, const struct s6a_reply *reply)
{
    if (reply->written.size > 0) {
        write_span(out, buffer_span(&reply->written));
        return;
    }
    const struct result success = {.code = DIAMETER_SUCCESS};
    const size_t start = answer_begin(out, us, &request->message, &success);
    write_vectors(out, &reply->auth, request->visited);
    answer_end(out, &request->message, start);
}

void s6a_reply_clear(struct s6a_reply *reply)
{
    wipe(reply->auth.vectors, reply->auth.count * sizeof *reply->auth.vectors);
    buffer_free(&reply->written);
}

void s6a_write_outage(struct buffer *out, const struct diameter_node *us,
                      const struct s6a_request *request)
{
    answer_write(out, us, &request->message, result_of(OUTCOME_TRY_LATER, request));
}

/* 5.2.1.2. */
void s6a_write_cancellation(struct buffer *out, const struct diameter_node *us, uint32_t id,
                            const struct node_name *to, const struct cancellation *cancellation)
{
    const bool to_mme = cancellation->was.domain == DOMAIN_MME;
    const uint32_t update = to_mme ? CANCELLATION_MME_UPDATE : CANCELLATION_SGSN_UPDATE;
    const size_t start = request_begin(out, us, APPLICATION_S6A, COMMAND_CANCEL_LOCATION, id);
    avp_write_text(out, AVP_DESTINATION_HOST, to->host);
    avp_write_text(out, AVP_DESTINATION_REALM, to->realm);
    avp_write_text(out, AVP_USER_NAME, imsi_format(cancellation->was.identity).text);
    avp_write_number(out, AVP_CANCELLATION_TYPE,
                     cancellation->reason == CANCEL_MOVED ? update : CANCELLATION_WITHDRAWAL);
    avp_write_number(out, AVP_CLR_FLAGS,
                     (to_mme ? CLR_TO_MME : 0U) |
                         (cancellation->reason == CANCEL_DETACHED ? CLR_REATTACH : 0U));
    diameter_end(out, start);
}
