#include "proto/gsup/hlr.h"

#include "aka/gsm.h"
#include "base/secret.h"
#include "proto/gsup/subscription.h"
#include "scheme/pool.h"

/* TS 29.272 7.3.31. */
enum { NO_UTRAN = 1 << 0, NO_GERAN = 1 << 1, NO_EUTRAN = 1 << 4 };

static bool is_unit(struct span name, const char *kind)
{
    const size_t length = strlen(kind);
    return name.size >= length && memcmp(name.data, kind, length) == 0 &&
           (name.size == length || name.data[length] == '-');
}

bool gsup_peer_identify(struct gsup_peer *peer, struct span id_response,
                        const struct gsup_config *config, const struct ip_address *remote,
                        struct error *why)
{
    const struct ipa_identity identity = ipa_read_identity(id_response);
    const struct span name = identity.serial.size ? identity.serial : identity.unit;
    if (name.size == 0 || name.size > IPA_NAME_MAX)
        return FAIL(why, "its identity has no serial number of 1 to %d characters", IPA_NAME_MAX);
    /* A stored node's name ends at a space. */
    char *next = stpcpy(peer->node, GSUP_NODE_PREFIX);
    for (size_t i = 0; i < name.size; i++)
        *next++ = (char)(name.data[i] > ' ' && name.data[i] <= '~' ? name.data[i] : '_');
    *next = '\0';
    /*
     * osmo-msc and osmo-sgsn take a missing SRES for four zero bytes, and on 2G admit whoever
     * answers those.
     */
    peer->guarded =
        config->guard_every_peer || is_unit(identity.unit, "MSC") || is_unit(identity.unit, "SGSN");
    peer->rule = peer_rules_find(&config->peers, remote, gsup_peer_name(peer));
    return peer->rule || FAIL(why, "its name is not under gsup.peers");
}

static uint32_t number_of(struct gsup_peer *peer, struct state *state)
{
    if (!peer->number || peer->epoch != state->epoch) {
        peer->number = node_number(state, span_of_text(peer->node), span_of_text(""));
        peer->epoch = state->epoch;
    }
    return peer->number;
}

static enum outcome authenticate(struct gsup_reply *reply, struct home *home,
                                 struct gsup_peer *peer, const struct gsup_request *request)
{
    struct state *state = home->context.state;
    struct auth_request auth = request->auth;
    auth.ind = peer->rule->ind == IND_BY_NODE ? node_ind(number_of(peer, state)) : peer->rule->ind;
    reply->umts_only = pool_contains(state, auth.identity);
    reply->guarded = reply->umts_only && peer->guarded;
    if (reply->guarded)
        rng_fill(home->context.rng, (uint8_t *)reply->random_sres, sizeof reply->random_sres);
    return home_authenticate(home, &auth, &reply->auth);
}

/* An SGSN that does not name its radio has one of two. An MSC may also serve 4G, over SGs. */
static bool is_forbidden(const struct profile *profile, const struct gsup_request *request)
{
    static const uint32_t bits[] = {
        [GSUP_RAT_GERAN] = NO_GERAN, [GSUP_RAT_UTRAN] = NO_UTRAN, [GSUP_RAT_EUTRAN] = NO_EUTRAN};
    uint32_t possible = NO_GERAN | NO_UTRAN | (request->domain == GSUP_CS ? NO_EUTRAN : 0);
    if (request->rat > 0 && request->rat < COUNT_OF(bits))
        possible = bits[request->rat];
    return (profile->access_restrictions & possible) == possible ||
           (request->domain == GSUP_CS && profile->circuit_switched == CIRCUITS_FORBIDDEN);
}

static enum outcome update_location(struct gsup_reply *reply, struct home *home,
                                    const struct registration *registration,
                                    const struct gsup_request *request)
{
    struct subscription subscription;
    enum outcome outcome = home_describe(home, registration->identity, &subscription);
    if (outcome == OUTCOME_OK && is_forbidden(subscription.profile, request))
        return OUTCOME_ACCESS_NOT_ALLOWED;
    outcome = home_register(home, registration, 0, &subscription);
    if (outcome == OUTCOME_OK)
        gsup_write_subscription(&reply->insertion, request, &subscription);
    return outcome;
}

void gsup_serve(struct gsup_reply *reply, struct home *home, struct gsup_peer *peer,
                const struct gsup_request *request)
{
    if (request->message.procedure == GSUP_SEND_AUTH_INFO) {
        reply->outcome = authenticate(reply, home, peer, request);
        return;
    }
    const uint32_t node = number_of(peer, home->context.state);
    const struct registration registration = {
        request->message.imsi, request->domain == GSUP_CS ? DOMAIN_MSC : DOMAIN_SGSN, {node, node}};
    reply->outcome = request->message.procedure == GSUP_PURGE
                         ? home_purge(home, &registration)
                         : update_location(reply, home, &registration, request);
}

static enum gsup_cause cause_of(enum outcome outcome, enum gsup_domain domain)
{
    switch (outcome) {
    case OUTCOME_OK:
    case OUTCOME_NOT_SERVING: /* a purge that finds nothing to end has succeeded */
        return GSUP_NO_CAUSE;
    case OUTCOME_UNKNOWN_USER:
        return GSUP_IMSI_UNKNOWN;
    case OUTCOME_BARRED:
        return domain == GSUP_CS ? GSUP_PLMN_NOT_ALLOWED : GSUP_GPRS_NOT_ALLOWED;
    case OUTCOME_ACCESS_NOT_ALLOWED:
        return GSUP_AREA_NOT_ALLOWED;
    default:
        return GSUP_NETWORK_FAILURE;
    }
}

static void write_tuple(struct buffer *out, const struct gsup_reply *reply, unsigned index)
{
    const struct vector *vector = &reply->auth.vectors[index];
    const struct response *expected = &vector->expected;
    const size_t start = gsup_open(out, GSUP_IE_TUPLE);
    gsup_write(out, GSUP_IE_RAND, SPAN_OF(vector->challenge.rand.b));
    if (reply->guarded)
        gsup_write(out, GSUP_IE_SRES, SPAN_OF(reply->random_sres[index]));
    if (!reply->umts_only) {
        struct gsm_response gsm;
        gsm_convert(&gsm, expected);
        gsup_write(out, GSUP_IE_SRES, SPAN_OF(gsm.sres));
        gsup_write(out, GSUP_IE_KC, SPAN_OF(gsm.kc));
        wipe(&gsm, sizeof gsm);
    }
    gsup_write(out, GSUP_IE_IK, SPAN_OF(expected->ik.b));
    gsup_write(out, GSUP_IE_CK, SPAN_OF(expected->ck.b));
    gsup_write(out, GSUP_IE_AUTN, SPAN_OF(vector->challenge.autn.b));
    gsup_write(out, GSUP_IE_RES, (struct span){expected->res.b, expected->res.size});
    gsup_close(out, start);
}

bool gsup_write_reply(struct buffer *out, const struct gsup_request *request,
                      const struct gsup_reply *reply)
{
    const struct gsup_message *message = &request->message;
    if (reply->outcome != OUTCOME_OK) {
        gsup_write_verdict(out, request, cause_of(reply->outcome, request->domain));
        return false;
    }
    if (message->procedure == GSUP_UPDATE_LOCATION) {
        write_span(out, buffer_span(&reply->insertion));
        return true;
    }
    const size_t start = gsup_begin(out, message->procedure, GSUP_RESULT, message->imsi);
    for (unsigned i = 0; i < reply->auth.count; i++)
        write_tuple(out, reply, i);
    gsup_end_reply(out, request, start);
    return false;
}

void gsup_write_imei_result(struct buffer *out, const struct gsup_request *request)
{
    const size_t start = gsup_begin(out, GSUP_CHECK_IMEI, GSUP_RESULT, request->message.imsi);
    gsup_write_byte(out, GSUP_IE_IMEI_RESULT, GSUP_IMEI_ACCEPTED);
    gsup_end_reply(out, request, start);
}

void gsup_write_cancellation(struct buffer *out, const struct cancellation *cancellation)
{
    const size_t start = gsup_begin(out, GSUP_CANCEL, GSUP_REQUEST, cancellation->was.identity);
    gsup_write_byte(out, GSUP_IE_CANCEL_TYPE,
                    cancellation->reason == CANCEL_MOVED ? GSUP_CANCEL_UPDATE
                                                         : GSUP_CANCEL_WITHDRAWN);
    gsup_write_byte(out, GSUP_IE_DOMAIN, gsup_domain_of(&cancellation->was));
    gsup_write_byte(out, GSUP_IE_MESSAGE_CLASS, GSUP_CLASS_SUBSCRIBERS);
    ipa_end(out, start);
}
