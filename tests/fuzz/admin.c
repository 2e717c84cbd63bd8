/* Requests to the admin API, from the path, the parameters and the body to the answer. */
#include "admin/operations.h"
#include "base/memory.h"
#include "base/text.h"
#include "scene.h"

/* Up to the first `end`, which is skipped. The caller frees it. */
static char *read_part(struct reader *in, uint8_t end)
{
    const uint8_t *found = in->left ? memchr(in->next, end, in->left) : NULL;
    const struct span part = read_span(in, found ? (size_t)(found - in->next) : in->left);
    read_span(in, found != NULL);
    return copy_text((const char *)part.data, part.size);
}

static bool add_parameters(const struct admin_call *call, const char *query)
{
    bool ok = true;
    for (struct reader in = reader_of(span_of_text(query)); ok && in.left > 0;) {
        char *name = read_part(&in, '=');
        char *value = read_part(&in, '&');
        ok = admin_add_parameter(call->request, call->response, span_of_text(name),
                                 span_of_text(value));
        free(name);
        free(value);
    }
    return ok;
}

/* There is no store, so nothing is audited, and so nothing is resolved. */
static void take_steps(const struct admin_call *call)
{
    const struct admin_steps *steps = call->request->route->steps;
    admin_begin(call);
    if (!call->response->status && steps == &import_file)
        steps->aside(call);
    while (!call->response->status && steps && steps->finish)
        admin_finish(call);
}

static void check_answer(const struct admin_response *response, bool changed)
{
    json_t *body = json_loadb((const char *)response->body.data, response->body.size, 0, NULL);
    const json_t *k = json_object_get(body, "k");
    uint8_t key[32];
    require(json_is_object(body) && response->status >= 200 && response->status < 500);
    require(response->status < 400 || (!changed && json_is_string(json_object_get(body, "field"))));
    /* The scene's keys are one byte again and again. */
    require(!k ||
            (hex_parse(key, sizeof key, json_string_value(k)) && memcmp(key, key + 1, 15) != 0));
    json_decref(body);
}

/* A piece is "METHOD PATH QUERY\nBODY". True if it changed the state. */
static bool serve(struct scene *scene, const char *authorization, struct span piece)
{
    struct admin_request request = {0};
    struct admin_response response = {0};
    const struct admin_call call = {&request, &response, scene->home, NULL, SOME_TIME};
    const size_t changes = scene->state->changes.size;
    struct reader in = reader_of(piece);
    char *method = read_part(&in, ' ');
    char *path = read_part(&in, ' ');
    char *query = read_part(&in, '\n');
    write_span(&request.body, read_rest(&in));
    if (admin_route(&request, &response, method, path) &&
        admin_take_token(&request, &response, authorization) && add_parameters(&call, query))
        take_steps(&call);
    const bool changed = scene->state->changes.size > changes;
    require(!changed || request.route->right == RIGHT_PROVISION);
    if (response.status)
        check_answer(&response, changed);
    free(method);
    free(path);
    free(query);
    admin_request_free(&request);
    admin_response_free(&response);
    return changed;
}

bool fuzz_admin(struct reader *input)
{
    struct scene *scene = scene_enter();
    struct token token = {.name = "all", .rights = (1U << RIGHT_COUNT) - 1};
    struct token_secret secret;
    bool through = false;
    assert_works(token_add(scene->state, &token, &secret, error));
    char *authorization = format_text("Bearer %s", secret.text);
    for (struct buffer piece = {0}; next_piece(&piece, input);)
        through |= serve(scene, authorization, buffer_span(&piece));
    free(authorization);
    scene_leave(scene);
    return through;
}
