#include "proto/gx/request.h"

#include <ctype.h>

#include "proto/gx/codes.h"

/* 5.6.2. Of what is not read, it names the AVPs that gateways send with the M flag. */
static const struct avp_rule credit_control_rules[] = {
    {AVP_SESSION_ID, ONCE, 0},
    {AVP_AUTH_APPLICATION_ID, ONCE, 4},
    {AVP_DESTINATION_REALM, ONCE, 0},
    {AVP_CC_REQUEST_TYPE, ONCE, 4},
    {AVP_CC_REQUEST_NUMBER, ONCE, 4},
    {AVP_DESTINATION_HOST, AT_MOST_ONCE, 0},
    {AVP_SUBSCRIPTION_ID, ANY_NUMBER, 0},
    {AVP_CALLED_STATION_ID, AT_MOST_ONCE, 0},
    {AVP_SUPPORTED_FEATURES, ANY_NUMBER, 0},
    {AVP_PROXY_INFO, ANY_NUMBER, 0},
    {AVP_ROUTE_RECORD, ANY_NUMBER, 0},
    {AVP_RAT_TYPE, ANY_NUMBER, 0},
    {AVP_FRAMED_IP_ADDRESS, ANY_NUMBER, 0},
    {AVP_EVENT_TIMESTAMP, ANY_NUMBER, 0},
    {AVP_FRAMED_IPV6_PREFIX, ANY_NUMBER, 0},
    {AVP_TERMINATION_CAUSE, ANY_NUMBER, 0},
    {AVP_USER_EQUIPMENT_INFO, ANY_NUMBER, 0},
    {AVP_3GPP_SGSN_ADDRESS, ANY_NUMBER, 0},
    {AVP_3GPP_GGSN_ADDRESS, ANY_NUMBER, 0},
    {AVP_3GPP_SELECTION_MODE, ANY_NUMBER, 0},
    {AVP_3GPP_CHARGING_CHARACTERISTICS, ANY_NUMBER, 0},
    {AVP_3GPP_SGSN_IPV6_ADDRESS, ANY_NUMBER, 0},
    {AVP_3GPP_GGSN_IPV6_ADDRESS, ANY_NUMBER, 0},
    {AVP_3GPP_SGSN_MCC_MNC, ANY_NUMBER, 0},
    {AVP_3GPP_RAT_TYPE, ANY_NUMBER, 0},
    {AVP_3GPP_USER_LOCATION_INFO, ANY_NUMBER, 0},
    {AVP_3GPP_MS_TIMEZONE, ANY_NUMBER, 0},
    {AVP_ACCESS_NETWORK_CHARGING_ADDRESS, ANY_NUMBER, 0},
    {AVP_RAI, ANY_NUMBER, 0},
    {AVP_BEARER_USAGE, ANY_NUMBER, 0},
    {AVP_EVENT_TRIGGER, ANY_NUMBER, 0},
    {AVP_OFFLINE, ANY_NUMBER, 0},
    {AVP_ONLINE, ANY_NUMBER, 0},
    {AVP_TFT_PACKET_FILTER_INFORMATION, ANY_NUMBER, 0},
    {AVP_QOS_INFORMATION, ANY_NUMBER, 0},
    {AVP_CHARGING_RULE_REPORT, ANY_NUMBER, 0},
    {AVP_BEARER_IDENTIFIER, ANY_NUMBER, 0},
    {AVP_BEARER_OPERATION, ANY_NUMBER, 0},
    {AVP_ACCESS_NETWORK_CHARGING_IDENTIFIER_GX, ANY_NUMBER, 0},
    {AVP_NETWORK_REQUEST_SUPPORT, ANY_NUMBER, 0},
    {AVP_IP_CAN_TYPE, ANY_NUMBER, 0},
    {AVP_QOS_NEGOTIATION, ANY_NUMBER, 0},
    {AVP_QOS_UPGRADE, ANY_NUMBER, 0},
    {AVP_DEFAULT_EPS_BEARER_QOS, ANY_NUMBER, 0},
    {AVP_AN_GW_ADDRESS, ANY_NUMBER, 0},
    {AVP_PDN_CONNECTION_ID, ANY_NUMBER, 0},
    {AVP_AN_TRUSTED, ANY_NUMBER, 0},
};
static const struct grammar credit_control = {credit_control_rules, COUNT_OF(credit_control_rules),
                                              &origin_grammar};

/* RFC 4006 8.46. */
static const struct avp_rule subscription_rules[] = {
    {AVP_SUBSCRIPTION_ID_TYPE, ONCE, 4},
    {AVP_SUBSCRIPTION_ID_DATA, ONCE, 0},
};
static const struct grammar subscription = {subscription_rules, COUNT_OF(subscription_rules), NULL};

static bool read_identity(struct gx_request *request, struct result *fault)
{
    struct reader in = reader_of(request->message.avps);
    struct avp avp;
    while (avp_read(&avp, &in)) {
        if (!avp_is(&avp, AVP_SUBSCRIPTION_ID))
            continue;
        if (!grammar_check(&subscription, avp.data, fault))
            return false;
        if (avp_number(avp_find(avp.data, AVP_SUBSCRIPTION_ID_TYPE), 0) != END_USER_IMSI)
            continue;
        if (request->identity.packed)
            return result_blame(fault, DIAMETER_AVP_OCCURS_TOO_MANY_TIMES, avp, "a second IMSI");
        const struct avp digits = avp_find(avp.data, AVP_SUBSCRIPTION_ID_DATA);
        request->identity = imsi_parse((const char *)digits.data.data, digits.data.size);
        if (!request->identity.packed)
            return result_blame(fault, DIAMETER_INVALID_AVP_VALUE, digits, "not an IMSI");
    }
    return true;
}

/* TS 23.003 9.1.2: an APN may end in the operator's identifier, which profiles leave out. */
static size_t network_identifier_size(struct span apn)
{
    static const char form[] = ".mnc###.mcc###.gprs";
    if (apn.size < sizeof form)
        return apn.size;
    const size_t size = apn.size - strlen(form);
    for (size_t i = 0; form[i]; i++) {
        const uint8_t c = apn.data[size + i];
        if (form[i] == '#' ? !isdigit(c) : tolower(c) != form[i])
            return apn.size;
    }
    return size;
}

static bool read_apn(struct gx_request *request, struct result *fault)
{
    const struct avp avp = avp_find(request->message.avps, AVP_CALLED_STATION_ID);
    if (!avp.data.data)
        return true;
    const struct span name = {avp.data.data, network_identifier_size(avp.data)};
    if (!is_host_name(name, APN_NAME_MAX))
        return result_blame(fault, DIAMETER_INVALID_AVP_VALUE, avp, "not an APN");
    memcpy(request->apn, name.data, name.size);
    request->apn[name.size] = '\0';
    return true;
}

static bool read_type(struct gx_request *request, struct result *fault)
{
    const struct avp application = avp_find(request->message.avps, AVP_AUTH_APPLICATION_ID);
    const struct avp type = avp_find(request->message.avps, AVP_CC_REQUEST_TYPE);
    if (avp_number(application, 0) != APPLICATION_GX)
        return result_blame(fault, DIAMETER_INVALID_AVP_VALUE, application, "not Gx");
    request->type = avp_number(type, 0);
    return (request->type >= CC_INITIAL && request->type <= CC_TERMINATION) ||
           result_blame(fault, DIAMETER_INVALID_AVP_VALUE, type, "not a request type of Gx");
}

bool gx_read_request(struct gx_request *request, const struct diameter_peer *peer,
                     struct result *fault)
{
    const struct span avps = request->message.avps;
    *request = (struct gx_request){.message = request->message};
    if (request->message.command != COMMAND_CREDIT_CONTROL)
        return result_refuse(fault, DIAMETER_COMMAND_UNSUPPORTED,
                             "a PCRF does not answer this command");
    if (!grammar_check(&credit_control, avps, fault) || !origin_check(avps, fault) ||
        !peer_check_relaying(peer, avp_find(avps, AVP_ORIGIN_HOST).data, fault) ||
        !read_type(request, fault))
        return false;
    if (request->type == CC_TERMINATION)
        return true;
    if (!read_identity(request, fault) || !read_apn(request, fault))
        return false;
    request->wants_policy = request->identity.packed && *request->apn;
    if (request->wants_policy || request->type == CC_UPDATE)
        return true;
    *fault = (struct result){.code = GX_INITIAL_PARAMETERS,
                             .experimental = true,
                             .message = "a new session needs an IMSI and an APN"};
    return false;
}
