#include "proto/sbi/inquiry.h"

#include "home/nodes.h"
#include "home/suci_keys.h"
#include "scheme/pool.h"

bool sbi_may_serve(const struct sbi_call *call, struct plmn serving)
{
    return peer_may_ask_for(call->request->peer, serving) ||
           sbi_problem(call->response, 403, "SERVING_NETWORK_NOT_AUTHORIZED",
                       "that network is not among this peer's plmns");
}

/* The name pads the MNC to three digits, so it may stand for either of two networks. */
static bool read_network_name(struct inquiry *inquiry, const struct sbi_call *call)
{
    const json_t *body = call->request->json;
    const char *name = json_string_value(json_object_get(body, "servingNetworkName"));
    bool well_formed = false;
    if (!name || strlen(name) != sizeof inquiry->network_name.text - 1)
        return sbi_bad_member(call->response, body, "servingNetworkName");
    for (size_t mnc_digits = 2; mnc_digits <= 3; mnc_digits++) {
        char digits[8] = "";
        struct plmn plmn;
        memcpy(digits, name + NAME_AT_MCC, 3);
        memcpy(digits + 3, name + NAME_AT_MNC + 3 - mnc_digits, mnc_digits);
        if (!plmn_parse(&plmn, digits) || strcmp(serving_network_name(plmn).text, name) != 0)
            continue;
        well_formed = true;
        inquiry->serving = plmn;
        inquiry->network_name = serving_network_name(plmn);
        if (peer_may_ask_for(call->request->peer, plmn))
            return true;
    }
    return well_formed ? sbi_may_serve(call, inquiry->serving)
                       : sbi_bad_member(call->response, body, "servingNetworkName");
}

static bool find_suci_key(const struct sbi_call *call)
{
    struct sbi_request *request = call->request;
    const struct suci_key *key = suci_key_find(call->home->context.state, request->suci.key_id);
    if (!key || key->profile != request->suci.profile)
        return sbi_problem(call->response, 403, "INVALID_HN_PUBLIC_KEY_IDENTIFIER",
                           "there is no key of that id and profile; see `suci-key list`");
    request->suci_key = *key;
    return true;
}

static bool read_identity(struct imsi *identity, const struct sbi_call *call, const char *text)
{
    struct sbi_request *request = call->request;
    const char *param = text == request->parameter ? "{supiOrSuci}" : "/supiOrSuci";
    struct error error;
    if (strncmp(text, "suci-", strlen("suci-")) != 0)
        return sbi_supi(call->response, identity, text, param);
    if (request->suci_stage == SUCI_UNREAD) {
        if (!suci_parse(&request->suci, text, &error))
            return request->suci.profile > SUCI_PROFILE_B
                       ? sbi_problem(call->response, 501, "UNSUPPORTED_PROTECTION_SCHEME",
                                     error.text)
                       : sbi_bad_param(call->response, "MANDATORY_IE_INCORRECT", param, error.text);
        if (request->suci.profile != 0) {
            request->suci_stage = find_suci_key(call) ? SUCI_TO_OPEN : SUCI_UNREAD;
            return false;
        }
        request->revealed = suci_reveal(&request->suci, NULL);
    }
    *identity = request->revealed;
    return identity->packed || sbi_problem(call->response, 403, "INVALID_SCHEME_OUTPUT",
                                           "the SUCI does not open under that key");
}

static bool read_resync(struct resync *resync, const struct sbi_call *call, const json_t *info)
{
    return (sbi_hex(call->response, resync->rand.b, sizeof resync->rand, info, "rand") &&
            sbi_hex(call->response, resync->auts.b, sizeof resync->auts, info, "auts")) ||
           sbi_bad_param(call->response, "MANDATORY_IE_INCORRECT", "/resynchronizationInfo",
                         "it needs a rand of 32 hex digits and an auts of 28");
}

static unsigned ind_of(const struct sbi_call *call)
{
    const struct sbi_request *request = call->request;
    if (request->peer->ind != IND_BY_NODE)
        return request->peer->ind;
    struct sbi_service *service = call->service;
    struct state *state = call->home->context.state;
    if (!service->last_node || service->last_epoch != state->epoch ||
        memcmp(&service->last_remote, &request->remote, sizeof request->remote) != 0) {
        service->last_node =
            node_number(state, span_of_text(ip_format(&request->remote).text), span_of_text("5g"));
        service->last_epoch = state->epoch;
        service->last_remote = request->remote;
    }
    return node_ind(service->last_node);
}

bool inquiry_read(struct inquiry *inquiry, const struct sbi_call *call, const char *supi_or_suci)
{
    const json_t *resync = json_object_get(call->request->json, "resynchronizationInfo");
    struct auth_request *auth = &inquiry->auth;
    *inquiry = (struct inquiry){.auth = {.count = 1, .separation = true, .has_resync = resync}};
    if (!read_network_name(inquiry, call) ||
        (resync && !read_resync(&auth->resync, call, resync)) ||
        !read_identity(&auth->identity, call, supi_or_suci))
        return false;
    auth->ind = ind_of(call);
    /* In the pool, a method of its own would be a label that outlives the alias. */
    const struct state *state = call->home->context.state;
    const struct subscriber *subscriber =
        pool_contains(state, auth->identity) ? NULL : state_find(state, auth->identity);
    if (subscriber && !scheme_of(subscriber)->uses_pool)
        inquiry->method = (enum auth_method)subscriber->method;
    return true;
}

bool inquiry_vector(struct vector *vector, const struct inquiry *inquiry,
                    const struct sbi_call *call)
{
    struct auth_answer answer = {vector, 0};
    call->response->delayed = home_must_delay(call->home, &inquiry->auth);
    return sbi_check(call->response, call->home,
                     home_authenticate(call->home, &inquiry->auth, &answer));
}
