#include "base/text.h"
#include "proto/sbi/operations.h"

/* Nothing is kept for subscriptions to changes, policies or sessions, so ending one is no work. */
static void acknowledge(const struct sbi_call *call)
{
    sbi_answer(call->response, 204, NULL);
}

void sbi_create(const struct sbi_call *call, json_t *body)
{
    const struct resource_id id = resource_id_draw(call->home);
    sbi_created(call->response, call->request, hex_of(id.b, sizeof id.b).text, body);
}

#define AUSF "/nausf-auth/v1/ue-authentications"
#define UEAU "/nudm-ueau/v1/*"
#define UECM "/nudm-uecm/v1/*/registrations"
#define SDM "/nudm-sdm/v2/*"
#define AM_POLICY "/npcf-am-policy-control/v1/policies"
#define SM_POLICY "/npcf-smpolicycontrol/v1/sm-policies"

static const struct sbi_route {
    const char *method;
    const char *pattern; /* '*' is one segment */
    sbi_operation *run;
} routes[] = {
    {"POST", AUSF, ausf_authenticate},
    {"PUT", AUSF "/*/5g-aka-confirmation", ausf_confirm},
    {"DELETE", AUSF "/*/5g-aka-confirmation", acknowledge},
    {"POST", AUSF "/*/eap-session", ausf_eap_session},
    {"DELETE", AUSF "/*/eap-session", acknowledge},
    {"POST", UEAU "/security-information/generate-auth-data", ueau_generate},
    {"POST", UEAU "/auth-events", ueau_note_event},
    {"PUT", UEAU "/auth-events/*", acknowledge},
    {"PUT", UECM "/amf-3gpp-access", uecm_register_amf},
    {"PATCH", UECM "/amf-3gpp-access", uecm_modify_amf},
    {"PUT", UECM "/smf-registrations/*", uecm_register_smf},
    {"DELETE", UECM "/smf-registrations/*", acknowledge},
    {"GET", SDM, sdm_get_sets},
    {"GET", SDM "/am-data", sdm_get_am},
    {"GET", SDM "/nssai", sdm_get_nssai},
    {"GET", SDM "/smf-select-data", sdm_get_smf_selection},
    {"GET", SDM "/sm-data", sdm_get_sm},
    {"GET", SDM "/ue-context-in-smf-data", sdm_get_smf_context},
    {"POST", SDM "/sdm-subscriptions", sdm_subscribe},
    {"DELETE", SDM "/sdm-subscriptions/*", acknowledge},
    {"POST", AM_POLICY, policy_create_am},
    {"POST", AM_POLICY "/*/update", policy_update_am},
    {"DELETE", AM_POLICY "/*", acknowledge},
    {"POST", SM_POLICY, policy_create_sm},
    {"POST", SM_POLICY "/*/update", policy_update_sm},
    {"POST", SM_POLICY "/*/delete", acknowledge},
};

void sbi_service_open(struct sbi_service *service, const struct config *config, struct span secret)
{
    service->contexts = (struct sessions){
        SESSION_5G_CONTEXT,
        {.limit = config->sbi.max_contexts, .lifetime = config->sbi.context_timeout}};
    /* RFC 9048 5.3: 5G has its own temporary identities. */
    service->eap_config = (struct eap_config){.aka_prime = true};
    eap_server_open(&service->eap, &service->eap_config, secret);
}

void sbi_service_close(struct sbi_service *service)
{
    sessions_close(&service->contexts);
    eap_server_close(&service->eap);
}

static bool matches(const char *pattern, struct sbi_request *request)
{
    const char *path = request->path;
    bool first = true;
    for (; *pattern; pattern++) {
        const size_t length = *pattern == '*' ? strcspn(path, "/") : (size_t)(*pattern == *path);
        if (length == 0 || length > SBI_PARAMETER_MAX)
            return false;
        if (*pattern == '*' && first) {
            *(char *)mempcpy(request->parameter, path, length) = '\0';
            first = false;
        }
        path += length;
    }
    return *path == '\0';
}

static bool is_printable_ascii(const char *text)
{
    while (*text > ' ' && *text <= '~')
        text++;
    return *text == '\0';
}

static bool parse_body(struct sbi_request *request, struct sbi_response *response)
{
    json_error_t error;
    if (strcmp(request->method, "GET") == 0 || strcmp(request->method, "DELETE") == 0)
        return true;
    if (strncasecmp(request->content_type, "application/", strlen("application/")) != 0 ||
        !strcasestr(request->content_type, "json"))
        return sbi_problem(response, 415, NULL, "the body must be application/json");
    request->json = json_loadb(request->body.size ? (const char *)request->body.data : "",
                               request->body.size, JSON_REJECT_DUPLICATES, &error);
    return json_is_object(request->json) ||
           sbi_problem(response, 400, "INVALID_MSG_FORMAT", "the body is not a JSON object");
}

bool sbi_route(struct sbi_request *request, struct sbi_response *response)
{
    char *question = strchr(request->path, '?');
    if (question) {
        *question = '\0';
        request->query = question + 1;
    }
    if (!is_printable_ascii(request->path) || !is_printable_ascii(request->authority) ||
        strpbrk(request->authority, "\"\\"))
        return sbi_problem(response, 400, "INVALID_MSG_FORMAT",
                           "the URI has a character that none may have");
    for (const struct sbi_route *route = routes; route < routes + COUNT_OF(routes); route++) {
        if (strcmp(route->method, request->method) == 0 && matches(route->pattern, request)) {
            request->route = route;
            return parse_body(request, response);
        }
    }
    for (const struct sbi_route *route = routes; route < routes + COUNT_OF(routes); route++) {
        const size_t length = strlen(response->allow);
        if (matches(route->pattern, request))
            snprintf(response->allow + length, sizeof response->allow - length, "%s%s",
                     length ? ", " : "", route->method);
    }
    return *response->allow ? sbi_problem(response, 405, NULL, "that method is not served there")
                            : sbi_problem(response, 404, "RESOURCE_URI_STRUCTURE_NOT_FOUND",
                                          "there is no such resource");
}

void sbi_serve(const struct sbi_call *call)
{
    sessions_drop_old(&call->service->contexts, call->home->context.state,
                      (uint64_t)call->home->context.now);
    call->request->route->run(call);
}

void sbi_open_suci(struct sbi_request *request)
{
    request->revealed = suci_reveal(&request->suci, &request->suci_key);
    request->suci_stage = SUCI_OPENED;
}
