#include "proto/s6a/request.h"

#include "proto/s6a/codes.h"

static const struct avp_rule common_rules[] = {
    {AVP_SESSION_ID, ONCE, 0},
    {AVP_VENDOR_SPECIFIC_APPLICATION_ID, AT_MOST_ONCE, 0},
    {AVP_AUTH_SESSION_STATE, ONCE, 4},
    {AVP_DESTINATION_HOST, AT_MOST_ONCE, 0},
    {AVP_DESTINATION_REALM, ONCE, 0},
    {AVP_USER_NAME, ONCE, 0},
    {AVP_AUTH_APPLICATION_ID, AT_MOST_ONCE, 4},
    {AVP_DRMP, AT_MOST_ONCE, 4},
    {AVP_OC_SUPPORTED_FEATURES, AT_MOST_ONCE, 0},
    {AVP_SUPPORTED_FEATURES, ANY_NUMBER, 0},
    {AVP_PROXY_INFO, ANY_NUMBER, 0},
    {AVP_ROUTE_RECORD, ANY_NUMBER, 0},
};
static const struct grammar common = {common_rules, COUNT_OF(common_rules), &origin_grammar};

/* 7.2.5. */
static const struct avp_rule authentication_rules[] = {
    {AVP_REQUESTED_EUTRAN_INFO, AT_MOST_ONCE, 0},
    {AVP_REQUESTED_UTRAN_GERAN_INFO, AT_MOST_ONCE, 0},
    {AVP_VISITED_PLMN_ID, ONCE, sizeof(struct plmn)},
    {AVP_AIR_FLAGS, AT_MOST_ONCE, 4},
};

/* 7.3.11. */
static const struct avp_rule wanted_rules[] = {
    {AVP_NUMBER_OF_REQUESTED_VECTORS, AT_MOST_ONCE, 4},
    {AVP_IMMEDIATE_RESPONSE_PREFERRED, AT_MOST_ONCE, 4},
    {AVP_RE_SYNCHRONIZATION_INFO, AT_MOST_ONCE, sizeof(struct rand) + sizeof(struct auts)},
};

/* 7.2.3. */
static const struct avp_rule location_rules[] = {
    {AVP_TERMINAL_INFORMATION, AT_MOST_ONCE, 0},
    {AVP_RAT_TYPE, ONCE, 4},
    {AVP_ULR_FLAGS, ONCE, 4},
    {AVP_UE_SRVCC_CAPABILITY, AT_MOST_ONCE, 4},
    {AVP_VISITED_PLMN_ID, ONCE, sizeof(struct plmn)},
    {AVP_SGSN_NUMBER, AT_MOST_ONCE, 0},
    {AVP_HOMOGENEOUS_SUPPORT_OF_IMS_VOICE, AT_MOST_ONCE, 4},
    {AVP_GMLC_ADDRESS, AT_MOST_ONCE, 0},
    {AVP_ACTIVE_APN, ANY_NUMBER, 0},
    {AVP_EQUIVALENT_PLMN_LIST, AT_MOST_ONCE, 0},
    {AVP_MME_NUMBER_FOR_MT_SMS, AT_MOST_ONCE, 0},
    {AVP_SMS_REGISTER_REQUEST, AT_MOST_ONCE, 4},
    {AVP_SGS_MME_IDENTITY, AT_MOST_ONCE, 0},
    {AVP_COUPLED_NODE_DIAMETER_ID, AT_MOST_ONCE, 0},
    {AVP_ADJACENT_PLMNS, AT_MOST_ONCE, 0},
    {AVP_SUPPORTED_SERVICES, AT_MOST_ONCE, 0},
};

/* 7.2.13. */
static const struct avp_rule purge_rules[] = {
    {AVP_PUR_FLAGS, AT_MOST_ONCE, 4},
    {AVP_EPS_LOCATION_INFORMATION, AT_MOST_ONCE, 0},
};

/* 7.2.17. */
static const struct avp_rule notify_rules[] = {
    {AVP_TERMINAL_INFORMATION, AT_MOST_ONCE, 0},
    {AVP_MIP6_AGENT_INFO, AT_MOST_ONCE, 0},
    {AVP_VISITED_NETWORK_IDENTIFIER, AT_MOST_ONCE, 0},
    {AVP_CONTEXT_IDENTIFIER, AT_MOST_ONCE, 4},
    {AVP_SERVICE_SELECTION, AT_MOST_ONCE, 0},
    {AVP_ALERT_REASON, AT_MOST_ONCE, 4},
    {AVP_UE_SRVCC_CAPABILITY, AT_MOST_ONCE, 4},
    {AVP_NOR_FLAGS, AT_MOST_ONCE, 4},
    {AVP_HOMOGENEOUS_SUPPORT_OF_IMS_VOICE, AT_MOST_ONCE, 4},
    {AVP_MAXIMUM_UE_AVAILABILITY_TIME, AT_MOST_ONCE, 4},
    {AVP_MONITORING_EVENT_CONFIG_STATUS, ANY_NUMBER, 0},
    {AVP_EMERGENCY_SERVICES, AT_MOST_ONCE, 4},
};

/* What the check of the grammar picks out. */
enum { USER, HOST, REALM, VISITED, EUTRAN_INFO, PICKED_COUNT };

static bool read_visited(struct s6a_request *request, const struct avp *picked,
                         const struct diameter_peer *peer, struct result *fault)
{
    const struct avp avp = picked[VISITED];
    memcpy(request->visited.b, avp.data.data, sizeof request->visited.b);
    if (strchr(plmn_format(request->visited).text, '?'))
        return result_blame(fault, DIAMETER_INVALID_AVP_VALUE, avp, "not an MCC and an MNC");
    return peer_may_ask_for(peer->rule, request->visited) ||
           result_refuse(fault, DIAMETER_AUTHORIZATION_REJECTED,
                         "this peer is not configured for that visited network");
}

static bool read_authentication(struct s6a_request *request, const struct avp *picked,
                                const struct diameter_peer *peer, struct result *fault)
{
    static const struct grammar grammar = {wanted_rules, COUNT_OF(wanted_rules), NULL};
    /* Number-Of-Requested-Vectors = 1, to show in a Failed-AVP what is missing. */
    static const uint8_t one_vector[] = {0, 0, 5,    0x82, 0xc0, 0, 0, 16,
                                         0, 0, 0x28, 0xaf, 0,    0, 0, 1};
    const struct avp wanted = picked[EUTRAN_INFO];
    if (!wanted.data.data) {
        if (avp_find(request->message.avps, AVP_REQUESTED_UTRAN_GERAN_INFO).data.data)
            return result_refuse(fault, DIAMETER_UNABLE_TO_COMPLY,
                                 "only E-UTRAN vectors are served");
        struct avp example = wanted;
        example.data = (struct span){one_vector, sizeof one_vector};
        return result_blame(fault, DIAMETER_MISSING_AVP, example, "no vectors are requested");
    }
    if (!grammar_check(&grammar, wanted.data, fault))
        return false;
    const struct avp number = avp_find(wanted.data, AVP_NUMBER_OF_REQUESTED_VECTORS);
    const uint32_t count = avp_number(number, 1);
    if (count == 0)
        return result_blame(fault, DIAMETER_INVALID_AVP_VALUE, number, "no vectors are requested");

    struct auth_request *auth = &request->auth;
    struct reader resync = reader_of(avp_find(wanted.data, AVP_RE_SYNCHRONIZATION_INFO).data);
    *auth = (struct auth_request){.identity = request->identity,
                                  .count = count < MAX_VECTORS ? count : MAX_VECTORS,
                                  .separation = true,
                                  .has_resync = resync.left > 0};
    read_bytes(&resync, auth->resync.rand.b, sizeof auth->resync.rand.b);
    read_bytes(&resync, auth->resync.auts.b, sizeof auth->resync.auts.b);
    return read_visited(request, picked, peer, fault);
}

static bool read_location(struct s6a_request *request, const struct avp *picked,
                          const struct diameter_peer *peer, struct result *fault)
{
    const uint32_t flags = avp_number(avp_find(request->message.avps, AVP_ULR_FLAGS), 0);
    request->rat = avp_number(avp_find(request->message.avps, AVP_RAT_TYPE), 0);
    /* No SGSN serves E-UTRAN, whatever its flags say. */
    request->domain = flags & ULR_FROM_MME || request->rat >= RAT_EUTRAN ? DOMAIN_MME : DOMAIN_SGSN;
    return read_visited(request, picked, peer, fault);
}

static const struct command {
    uint32_t code;
    struct grammar grammar;
    bool (*read)(struct s6a_request *, const struct avp *, const struct diameter_peer *,
                 struct result *);
} commands[] = {
    {COMMAND_AUTHENTICATION_INFORMATION,
     {authentication_rules, COUNT_OF(authentication_rules), &common},
     read_authentication},
    {COMMAND_UPDATE_LOCATION, {location_rules, COUNT_OF(location_rules), &common}, read_location},
    {COMMAND_PURGE_UE, {purge_rules, COUNT_OF(purge_rules), &common}, NULL},
    {COMMAND_NOTIFY, {notify_rules, COUNT_OF(notify_rules), &common}, NULL},
};

static bool read_names(struct s6a_request *request, const struct avp *picked,
                       const struct diameter_peer *peer, struct result *fault)
{
    const struct avp user = picked[USER];
    if (!name_check(picked[HOST], fault) || !name_check(picked[REALM], fault))
        return false;
    request->identity = imsi_parse((const char *)user.data.data, user.data.size);
    if (!request->identity.packed)
        return result_blame(fault, DIAMETER_INVALID_AVP_VALUE, user, "not an IMSI");
    request->origin_host = picked[HOST].data;
    request->origin_realm = picked[REALM].data;
    return peer_check_relaying(peer, request->origin_host, fault);
}

bool s6a_read_request(struct s6a_request *request, const struct diameter_peer *peer,
                      struct result *fault)
{
    struct avp picked[PICKED_COUNT] = {[USER] = avp_blank(AVP_USER_NAME),
                                       [HOST] = avp_blank(AVP_ORIGIN_HOST),
                                       [REALM] = avp_blank(AVP_ORIGIN_REALM),
                                       [VISITED] = avp_blank(AVP_VISITED_PLMN_ID),
                                       [EUTRAN_INFO] = avp_blank(AVP_REQUESTED_EUTRAN_INFO)};
    for (const struct command *command = commands; command < commands + COUNT_OF(commands);
         command++)
        if (command->code == request->message.command)
            return grammar_gather(&command->grammar, request->message.avps, picked, PICKED_COUNT,
                                  fault) &&
                   read_names(request, picked, peer, fault) &&
                   (!command->read || command->read(request, picked, peer, fault));
    return result_refuse(fault, DIAMETER_COMMAND_UNSUPPORTED,
                         "an HSS does not answer this command");
}
