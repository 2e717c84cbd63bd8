#include "proto/diameter/peer.h"

static const struct avp_rule capabilities_rules[] = {
    {AVP_HOST_IP_ADDRESS, AT_LEAST_ONCE, 0},
    {AVP_VENDOR_ID, ONCE, 4},
    {AVP_PRODUCT_NAME, ONCE, 0},
    {AVP_SUPPORTED_VENDOR_ID, ANY_NUMBER, 4},
    {AVP_AUTH_APPLICATION_ID, ANY_NUMBER, 4},
    {AVP_INBAND_SECURITY_ID, ANY_NUMBER, 4},
    {AVP_ACCT_APPLICATION_ID, ANY_NUMBER, 4},
    {AVP_VENDOR_SPECIFIC_APPLICATION_ID, ANY_NUMBER, 0},
    {AVP_FIRMWARE_REVISION, AT_MOST_ONCE, 4},
};
static const struct grammar capabilities = {capabilities_rules, COUNT_OF(capabilities_rules),
                                            &origin_grammar};

static const struct avp_rule disconnect_rules[] = {{AVP_DISCONNECT_CAUSE, ONCE, 4}};
static const struct grammar disconnect = {disconnect_rules, COUNT_OF(disconnect_rules),
                                          &origin_grammar};

static bool serves(const struct diameter_node *us, uint32_t application)
{
    return application != 0 &&
           (application == us->application || application == us->second_application);
}

static bool check_common_ground(const struct diameter_peer *peer, struct span avps,
                                struct result *fault)
{
    struct reader in = reader_of(avps);
    struct avp avp;
    bool application = false;
    bool in_clear = peer->secure || !avp_find(avps, AVP_INBAND_SECURITY_ID).data.data;
    while (avp_read(&avp, &in)) {
        if (avp_is(&avp, AVP_VENDOR_SPECIFIC_APPLICATION_ID))
            avp = avp_find(avp.data, AVP_AUTH_APPLICATION_ID);
        const uint32_t number = avp_number(avp, 0);
        if (avp_is(&avp, AVP_AUTH_APPLICATION_ID))
            application |= serves(peer->us, number) || number == APPLICATION_RELAY;
        else if (avp_is(&avp, AVP_INBAND_SECURITY_ID))
            in_clear |= number == NO_INBAND_SECURITY;
    }
    if (!application)
        *fault = (struct result){.code = DIAMETER_NO_COMMON_APPLICATION,
                                 .message = "no application in common"};
    else if (!in_clear)
        *fault = (struct result){.code = DIAMETER_NO_COMMON_SECURITY,
                                 .message = "in-band TLS is not offered; set No_TLS"};
    return application && in_clear;
}

static void copy_name(char to[HOST_NAME_LIMIT + 1], struct span avps, uint32_t id)
{
    const struct span name = avp_find(avps, id).data;
    memcpy(to, name.data, name.size);
    to[name.size] = '\0';
}

static bool is_certified_as(const struct diameter_peer *peer, const char *host)
{
    return !peer->certified || patterns_match(peer->certified, host);
}

/* A certificate would mean little if its holder could speak for anybody by default. */
static bool may_relay_for(const struct diameter_peer *peer, const char *host)
{
    const struct patterns *allowed = &peer->rule->relay_for;
    return allowed->items ? patterns_match(allowed, host) : !peer->certified;
}

bool peer_check_relaying(const struct diameter_peer *peer, struct span origin_host,
                         struct result *fault)
{
    char host[HOST_NAME_LIMIT + 1];
    memcpy(host, origin_host.data, origin_host.size);
    host[origin_host.size] = '\0';
    return strcasecmp(host, peer->name.host) == 0 || may_relay_for(peer, host) ||
           result_refuse(fault, DIAMETER_AUTHORIZATION_REJECTED,
                         "this peer is not configured to relay for that host");
}

static bool admit(struct diameter_peer *peer, struct span avps, struct result *fault)
{
    struct node_name name;
    if (!grammar_check(&capabilities, avps, fault) || !origin_check(avps, fault))
        return false;
    copy_name(name.host, avps, AVP_ORIGIN_HOST);
    copy_name(name.realm, avps, AVP_ORIGIN_REALM);
    if (!peer->rule)
        peer->name = name;
    const struct peer_rule *rule = peer_rules_find(peer->rules, &peer->remote, name.host);
    if (!rule || strcasecmp(name.host, peer->name.host) != 0) {
        *fault = (struct result){.code = DIAMETER_UNKNOWN_PEER,
                                 .message = "not among the configured peers"};
        return false;
    }
    if (!is_certified_as(peer, name.host)) {
        *fault = (struct result){.code = DIAMETER_UNKNOWN_PEER,
                                 .message = "its Origin-Host is not a name in its certificate"};
        return false;
    }
    if (!check_common_ground(peer, avps, fault))
        return false;
    if (!peer->rule)
        peer->rule = rule;
    return true;
}

static enum peer_event exchange_capabilities(struct diameter_peer *peer,
                                             const struct diameter_message *request,
                                             struct buffer *out, struct error *why)
{
    struct result result = {.code = DIAMETER_SUCCESS};
    const bool was_open = peer->rule != NULL;
    const bool admitted = admit(peer, request->avps, &result);
    const size_t start = answer_begin(out, peer->us, request, &result);
    if (result.code != DIAMETER_UNKNOWN_PEER)
        capabilities_write(out, peer->us, &peer->local);
    diameter_end(out, start);
    if (admitted)
        return was_open ? PEER_HANDLED : PEER_OPENED;
    error_set(why, "%s", result.message);
    return PEER_REFUSED;
}

static enum peer_event answer_base(const struct diameter_peer *peer,
                                   const struct diameter_message *request, struct buffer *out)
{
    struct result result = {.code = DIAMETER_SUCCESS};
    bool leaving = false;
    if (request->flags & FLAG_ERROR)
        result.code = DIAMETER_INVALID_HDR_BITS;
    else if (request->application != 0)
        result.code = DIAMETER_APPLICATION_UNSUPPORTED;
    else if (request->command == COMMAND_WATCHDOG)
        grammar_check(&origin_grammar, request->avps, &result);
    else if (request->command == COMMAND_DISCONNECT)
        leaving = grammar_check(&disconnect, request->avps, &result);
    else
        result.code = DIAMETER_COMMAND_UNSUPPORTED;
    answer_write(out, peer->us, request, result);
    return leaving ? PEER_LEFT : PEER_HANDLED;
}

/* Nothing shows where the next message starts, so the connection cannot go on. */
static enum peer_event refuse_frame(const struct diameter_peer *peer, enum frame frame,
                                    const struct diameter_message *message, struct buffer *out,
                                    struct error *why)
{
    const bool version = frame == FRAME_BAD_VERSION;
    const struct result result = {
        .code = version ? DIAMETER_UNSUPPORTED_VERSION : DIAMETER_INVALID_MESSAGE_LENGTH,
        .message =
            version ? "not Diameter version 1" : "a message's length is wrong or over 64 KiB"};
    if (peer->rule && message->flags & FLAG_REQUEST)
        answer_write(out, peer->us, message, result);
    error_set(why, "%s", result.message);
    return PEER_REFUSED;
}

enum peer_event peer_receive(struct diameter_peer *peer, enum frame frame,
                             const struct diameter_message *message, struct buffer *out,
                             struct error *why)
{
    const bool is_request = message->flags & FLAG_REQUEST;
    const bool well_flagged = is_request && !(message->flags & FLAG_ERROR);
    if (frame != FRAME_WHOLE)
        return refuse_frame(peer, frame, message, out, why);
    if (well_flagged && message->application == 0 && message->command == COMMAND_CAPABILITIES)
        return exchange_capabilities(peer, message, out, why);
    if (!peer->rule) {
        error_set(why, "it did not begin by exchanging capabilities");
        return PEER_REFUSED;
    }
    if (!is_request)
        return message->application == peer->us->application ? PEER_ANSWER : PEER_HANDLED;
    if (well_flagged && serves(peer->us, message->application))
        return PEER_REQUEST;
    return answer_base(peer, message, out);
}
