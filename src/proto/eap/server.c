/* What the server makes of the peer's packets. */
#include "base/clock.h"
#include "base/secret.h"
#include "proto/eap/turn.h"
#include "scheme/pool.h"

enum { REAUTHENTICATION_LIMIT = 262144 };

void eap_server_open(struct eap_server *server, const struct eap_config *config, struct span secret)
{
    *server = (struct eap_server){
        .config = config,
        .reauthentications = {SESSION_EAP_REAUTHENTICATION,
                              {.limit = REAUTHENTICATION_LIMIT, .lifetime = SECONDS_PER_DAY}}};
    pseudonym_key_derive(&server->derived_key, secret);
}

void eap_server_close(struct eap_server *server)
{
    sessions_close(&server->reauthentications);
    wipe(server, sizeof *server);
}

static bool is_offered(const struct eap_config *config, unsigned method)
{
    return method == EAP_AKA ? config->aka : method == EAP_AKA_PRIME && config->aka_prime;
}

static bool keep_identity(struct eap_exchange *exchange, struct span identity)
{
    if (identity.size > sizeof exchange->identity)
        return false;
    bytes_copy(exchange->identity, identity.data, identity.size);
    exchange->identity_size = identity.size;
    return true;
}

static enum eap_verdict begin_method(struct turn *turn, enum eap_method method)
{
    turn->exchange->method = method;
    turn->exchange->requests = 0;
    turn->exchange->round_size = 0;
    return turn->server->config->always_ask_identity ? ask_identity(turn, IDENTITY_REAUTH)
                                                     : answer_identity(turn);
}

static enum eap_verdict on_eap_identity(struct turn *turn, const struct eap_packet *packet)
{
    const struct eap_config *config = turn->server->config;
    if (packet->type != EAP_TYPE_IDENTITY || !keep_identity(turn->exchange, packet->data))
        return send_failure(turn, "the peer did not begin with an identity of up to 253 bytes");
    const enum eap_method hinted = eap_identity_read(packet->data).method;
    return begin_method(turn, is_offered(config, hinted) ? hinted
                              : config->aka_prime        ? EAP_AKA_PRIME
                                                         : EAP_AKA);
}

/* RFC 3748 5.3.1: only a method's first request can be refused. */
static enum eap_verdict on_nak(struct turn *turn, const struct eap_packet *packet)
{
    struct eap_exchange *exchange = turn->exchange;
    const enum eap_method other = exchange->method == EAP_AKA ? EAP_AKA_PRIME : EAP_AKA;
    if (exchange->requests > 1 || exchange->was_refused ||
        !is_offered(turn->server->config, other) ||
        !memchr(packet->data.data, (int)other, packet->data.size))
        return send_failure(turn, "the peer wants a method that is not offered");
    exchange->was_refused = true;
    return begin_method(turn, other);
}

static enum eap_verdict on_identity(struct turn *turn, const struct aka_message *message)
{
    if (!has_attribute(&message->attributes, AT_IDENTITY) ||
        !keep_identity(turn->exchange, message->attributes.bytes[AT_IDENTITY]) ||
        !note_in_round(turn->exchange, message->packet.whole))
        return notify_failure(turn, "the peer's identity is missing or too long");
    return answer_identity(turn);
}

/* NULL if it is in order. */
static const char *check_protection(const struct eap_exchange *exchange,
                                    const struct aka_message *message, struct span extra)
{
    uint8_t digest[SHA256_SIZE];
    if (!aka_mac_is_right(message, &exchange->keys.lasting.aut, extra))
        return "AT_MAC is wrong";
    if (has_attribute(&message->attributes, AT_CHECKCODE) &&
        !span_equal(message->attributes.bytes[AT_CHECKCODE],
                    aka_checkcode(digest, exchange->method, round_of(exchange))))
        return "AT_CHECKCODE is wrong, so the identity round was altered";
    return NULL;
}

/* The subscriber may have been barred or removed since the challenge. */
static enum eap_verdict conclude(struct turn *turn, const struct aka_message *message)
{
    struct subscriber *subscriber = NULL;
    const enum outcome outcome =
        home_identify(turn->home, turn->exchange->subject, true, &subscriber);
    if (outcome != OUTCOME_OK)
        return notify_failure(turn, outcome_text(outcome));
    const bool indicated = turn->server->config->result_indications &&
                           has_attribute(&message->attributes, AT_RESULT_IND);
    return indicated ? notify_success(turn) : send_success(turn);
}

static enum eap_verdict on_challenge(struct turn *turn, const struct aka_message *message)
{
    const struct res *xres = &turn->exchange->xres;
    const struct span res = message->attributes.bytes[AT_RES];
    const char *fault = check_protection(turn->exchange, message, (struct span){0});
    if (has_attribute(&message->attributes, AT_KDF)) /* RFC 9048 3.2: we offered only one */
        fault = "the peer asked for another key derivation";
    if (!fault && (res.size != xres->size || !secret_equal(res.data, xres->b, res.size)))
        fault = "RES is wrong";
    return fault ? notify_failure(turn, fault) : conclude(turn, message);
}

static enum eap_verdict on_sync_failure(struct turn *turn, const struct aka_message *message)
{
    const struct attributes *attributes = &message->attributes;
    struct resync resync = {.rand = turn->exchange->rand};
    const bool kdf_altered =
        attributes->kdf_count > 1 ||
        (attributes->kdf_count && attributes->number[AT_KDF] != KDF_CK_IK_PRIME);
    if (!has_attribute(attributes, AT_AUTS) || kdf_altered)
        return notify_failure(turn, "a malformed synchronisation failure");
    if (turn->exchange->was_resynchronised)
        return notify_failure(turn, "the card refused a second challenge too");
    turn->exchange->was_resynchronised = true;
    memcpy(resync.auts.b, attributes->bytes[AT_AUTS].data, sizeof resync.auts.b);
    return send_challenge(turn, &resync);
}

static enum eap_verdict on_reauthentication(struct turn *turn, const struct aka_message *message)
{
    const struct eap_exchange *exchange = turn->exchange;
    const char *fault = check_protection(exchange, message, SPAN_OF(exchange->nonce.b));
    uint8_t plain[EAP_MAX_SIZE];
    struct attributes inner;
    if (fault)
        return notify_failure(turn, fault);
    if (!aka_decrypt(&inner, plain, message, &exchange->keys.lasting.encr) ||
        inner.number[AT_COUNTER] != exchange->counter)
        return notify_failure(turn, "AT_COUNTER is wrong");
    /* RFC 4187 5.5. */
    return has_attribute(&inner, AT_COUNTER_TOO_SMALL) ? send_challenge(turn, NULL)
                                                       : conclude(turn, message);
}

static enum eap_verdict on_reject(struct turn *turn, const struct aka_message *message)
{
    (void)message;
    return send_failure(turn, turn->exchange->method == EAP_AKA
                                  ? "the peer refused AUTN: its keys differ, or it wants EAP-AKA'"
                                  : "the peer refused AUTN: its K or OPc differs");
}

static const struct transition {
    enum eap_stage stage;
    enum aka_subtype subtype;
    enum eap_verdict (*take)(struct turn *turn, const struct aka_message *message);
} transitions[] = {
    {STAGE_IDENTITY, AKA_IDENTITY, on_identity},
    {STAGE_CHALLENGE, AKA_CHALLENGE, on_challenge},
    {STAGE_CHALLENGE, AKA_SYNCHRONIZATION_FAILURE, on_sync_failure},
    {STAGE_CHALLENGE, AKA_AUTHENTICATION_REJECT, on_reject},
    {STAGE_REAUTHENTICATION, AKA_REAUTHENTICATION, on_reauthentication},
};

static enum eap_verdict on_method_packet(struct turn *turn, const struct eap_packet *packet)
{
    struct aka_message message;
    if (packet->type == EAP_TYPE_NAK)
        return on_nak(turn, packet);
    if (packet->type != turn->exchange->method)
        return send_failure(turn, "the peer changed its method");
    if (!aka_read(&message, packet))
        return notify_failure(turn, "a malformed message");
    if (message.subtype == AKA_CLIENT_ERROR)
        return send_failure(turn, "the peer gave up, as it does when its card gets a new alias");
    for (size_t i = 0; i < COUNT_OF(transitions); i++)
        if (transitions[i].stage == turn->exchange->stage &&
            transitions[i].subtype == message.subtype)
            return transitions[i].take(turn, &message);
    return notify_failure(turn, "an unexpected message");
}

static enum eap_verdict take_turn(struct turn *turn, struct span bytes)
{
    struct eap_exchange *exchange = turn->exchange;
    struct eap_packet packet;
    if (exchange->stage == STAGE_START && bytes.size == 0) {
        exchange->stage = STAGE_EAP_IDENTITY;
        eap_write(turn->out, EAP_REQUEST, exchange->identifier, EAP_TYPE_IDENTITY, bytes);
        return EAP_CONTINUE;
    }
    const bool well_formed = eap_read(&packet, bytes) && packet.code == EAP_RESPONSE;
    if (exchange->stage == STAGE_START)
        exchange->identifier = packet.identifier;
    if (!well_formed)
        return send_failure(turn, "a malformed EAP packet");
    if (packet.identifier != exchange->identifier)
        return EAP_IGNORE;
    switch (exchange->stage) {
    case STAGE_START:
    case STAGE_EAP_IDENTITY:
        return on_eap_identity(turn, &packet);
    case STAGE_SUCCESS_NOTIFIED: /* RFC 4187 6.2: whatever the peer has answered */
        return send_success(turn);
    case STAGE_FAILURE_NOTIFIED:
        return send_failure(turn, "");
    default:
        return on_method_packet(turn, &packet);
    }
}

struct eap_result eap_serve(struct eap_server *server, struct home *home, struct eap_access access,
                            struct eap_exchange *exchange, struct span packet, struct buffer *out)
{
    struct turn turn = {server, home, access, exchange, out, false};
    const enum eap_verdict verdict = take_turn(&turn, packet);
    return (struct eap_result){verdict, turn.delayed};
}

void eap_begin_for_supi(struct eap_server *server, struct home *home, struct eap_access access,
                        struct eap_exchange *exchange, struct imsi supi, struct buffer *out)
{
    struct turn turn = {server, home, access, exchange, out, false};
    exchange->method = EAP_AKA_PRIME;
    exchange->subject = supi;
    keep_identity(exchange, span_of_text(imsi_format(supi).text));
    send_challenge(&turn, NULL);
}

struct nai_text eap_chargeable_identity(const struct eap_server *server, const struct home *home,
                                        const struct eap_exchange *exchange)
{
    struct nai_text alias;
    if (pool_contains(home->context.state, exchange->subject)) {
        snprintf(alias.text, sizeof alias.text, "%s", imsi_format(exchange->subject).text);
        return alias;
    }
    const struct eap_tag tag = pseudonym_seal(
        pseudonym_key(home->context.state, PSEUDONYM_KEY_CURRENT, &server->derived_key),
        exchange->subject, (uint64_t)(home->context.now / SECONDS_PER_DAY));
    return eap_identity_temporary(IDENTITY_PSEUDONYM, EAP_AKA_PRIME, &tag, (struct span){0});
}
