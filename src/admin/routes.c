#include "admin/routes.h"

#include "admin/operations.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/secret.h"

static void list_routes(const struct admin_call *call);
static const struct admin_steps index_steps = {.begin = list_routes};

static const char *const page_parameters[] = {"limit", "cursor", NULL};
static const char *const resolve_parameters[] = {"at", "reason", NULL};
static const char *const import_parameters[] = {
    "format",  "scheme", "op",           "profile",          "sqn_base",
    "dry_run", "update", "replace_keys", "skip_unsupported", NULL};

#define SUBSCRIBER "/v1/subscribers/{imsi}"

/* The metrics need a token since they count decoys, which a prober must not be able to tell. */
static const struct admin_route routes[] = {
    {"GET", "/healthz", NO_TOKEN, .probe = PROBE_HEALTH},
    {"GET", "/readyz", NO_TOKEN, .probe = PROBE_READINESS},
    {"GET", "/metrics", RIGHT_READ, .probe = PROBE_METRICS},
    {"GET", "/v1", RIGHT_READ, .steps = &index_steps},
    {"GET", "/v1/subscribers", RIGHT_READ, .steps = &list_subscribers, 0, page_parameters},
    {"POST", "/v1/subscribers", RIGHT_PROVISION, .steps = &create_subscriber, SMALL_BODY, NULL},
    {"GET", SUBSCRIBER, RIGHT_READ, .steps = &read_subscriber},
    {"PATCH", SUBSCRIBER, RIGHT_PROVISION, .steps = &change_subscriber, SMALL_BODY, NULL},
    {"DELETE", SUBSCRIBER, RIGHT_PROVISION, .steps = &remove_subscriber},
    {"POST", SUBSCRIBER "/detach", RIGHT_PROVISION, .steps = &detach_subscriber, SMALL_BODY, NULL},
    {"POST", SUBSCRIBER "/card", RIGHT_PROVISION, .steps = &issue_new_card, SMALL_BODY, NULL},
    {"POST", "/v1/import", RIGHT_PROVISION, .steps = &import_file, IMPORT_BODY, import_parameters},
    {"GET", "/v1/profiles", RIGHT_READ, .steps = &list_profiles, 0, page_parameters},
    {"GET", "/v1/profiles/{name}", RIGHT_READ, .steps = &read_profile},
    {"GET", "/v1/aliases/{alias}", RIGHT_RESOLVE, .steps = &resolve_one, 0, resolve_parameters},
    {"POST", "/v1/resolve", RIGHT_RESOLVE, .steps = &resolve_many, RESOLVE_BODY, NULL},
};

static void list_routes(const struct admin_call *call)
{
    json_t *list = json_array();
    for (const struct admin_route *route = routes; route < routes + COUNT_OF(routes); route++)
        json_array_append_new(
            list, json_pack("{ss ss ss?}", "method", route->method, "path", route->path, "right",
                            route->right == NO_TOKEN ? NULL : right_names[route->right]));
    admin_answer(call->response, 200,
                 json_pack("{ss so}", "version", AKALIAS_VERSION, "routes", list));
}

static bool path_matches(const char *pattern, const char *path, char *argument)
{
    while (*pattern) {
        const size_t length = *pattern == '{' ? strcspn(path, "/") : 0;
        if (length > 0 && length <= ADMIN_ARGUMENT_MAX) {
            snprintf(argument, ADMIN_ARGUMENT_MAX + 1, "%.*s", (int)length, path);
            pattern += strcspn(pattern, "}") + 1;
            path += length;
        } else if (*pattern == '{' || *pattern++ != *path++) {
            return false;
        }
    }
    return !*path;
}

bool admin_route(struct admin_request *request, struct admin_response *response, const char *method,
                 const char *path)
{
    struct buffer allowed = {0};
    for (size_t i = 0; !request->route && i < COUNT_OF(routes); i++) {
        if (!path_matches(routes[i].path, path, request->argument))
            continue;
        write_format(&allowed, "%s%s", allowed.size ? ", " : "", routes[i].method);
        if (strcmp(routes[i].method, method) == 0)
            request->route = &routes[i];
    }
    if (!request->route && allowed.size == 0) {
        admin_refuse(response, 404, "path", "there is no such route; GET /v1 lists them");
    } else if (!request->route) {
        admin_refuse(response, 405, "method", "this path takes %s", allowed.data);
        admin_set_header(response, "Allow", "%s", allowed.data);
    }
    buffer_free(&allowed);
    return request->route != NULL;
}

/* RFC 6750 3. */
static bool challenge(struct admin_response *response, unsigned status, const char *code,
                      const char *detail)
{
    admin_refuse(response, status, "Authorization", "%s", detail);
    admin_set_header(response, "WWW-Authenticate", code ? "Bearer error=\"%s\"" : "Bearer%s",
                     code ? code : "");
    return false;
}

bool admin_take_token(struct admin_request *request, struct admin_response *response,
                      const char *authorization)
{
    static const char scheme[] = "Bearer ";
    if (request->route->right == NO_TOKEN)
        return true;
    if (!authorization || strncasecmp(authorization, scheme, strlen(scheme)) != 0)
        return challenge(
            response, 401, NULL,
            "it needs the header Authorization: Bearer TOKEN; see `akalias token add`");
    const char *secret = authorization + strlen(scheme);
    struct span text = span_of_text(secret + strspn(secret, " "));
    while (text.size > 0 && strchr(" \t", text.data[text.size - 1]))
        text.size--;
    token_hash(request->token_hash, text);
    request->has_token = true;
    return true;
}

bool admin_admit(struct admin_request *request, struct admin_response *response,
                 const struct texts *tokens)
{
    struct error lack;
    const enum right right = request->route->right;
    if (right == NO_TOKEN)
        return true;
    if (!request->has_token || !token_find(&request->token, tokens, request->token_hash))
        return challenge(response, 401, "invalid_token", "the token is wrong, or was removed");
    if (token_has(&request->token, right))
        return true;
    error_set(&lack, "the token %s lacks the right %s", request->token.name, right_names[right]);
    return challenge(response, 403, "insufficient_scope", lack.text);
}

static bool admit_call(const struct admin_call *call)
{
    return admin_admit(call->request, call->response,
                       &call->home->context.state->texts[TEXT_TOKEN]);
}

void admin_begin(const struct admin_call *call)
{
    const struct admin_steps *steps = call->request->route->steps;
    if (!admit_call(call) || !steps)
        return;
    if (steps->work_size)
        call->request->work = allocate(1, steps->work_size);
    if (steps->begin)
        steps->begin(call);
    if (!call->response->status && !steps->aside)
        steps->finish(call);
}

void admin_finish(const struct admin_call *call)
{
    if (admit_call(call))
        call->request->route->steps->finish(call);
}

void admin_store_failed(const struct admin_call *call, const struct error *error)
{
    log_event(LOG_ERROR, "admin: %s", error->text);
    admin_unavailable(call->response);
}

void admin_request_free(struct admin_request *request)
{
    if (request->work) {
        request->route->steps->free_work(request->work);
        release(request->work, request->route->steps->work_size);
    }
    json_decref(request->query);
    json_decref(request->json);
    buffer_free(&request->body);
    wipe(request, sizeof *request);
}
