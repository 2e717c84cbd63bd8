#include "proto/sbi/message.h"

#include "base/memory.h"
#include "base/secret.h"
#include "base/text.h"

enum { USUAL_SIZE = 384 };

void sbi_request_free(struct sbi_request *request)
{
    buffer_free(&request->body);
    json_decref(request->json);
    request->json = NULL;
    wipe(&request->suci_key, sizeof request->suci_key);
}

void sbi_response_free(struct sbi_response *response)
{
    free(response->location);
    buffer_free(&response->body);
    *response = (struct sbi_response){0};
}

static int append(const char *text, size_t size, void *buffer)
{
    write_bytes(buffer, text, size);
    return 0;
}

void sbi_answer(struct sbi_response *response, unsigned status, json_t *body)
{
    response->status = status;
    response->content_type = body ? "application/json" : NULL;
    response->body.size = 0;
    if (body)
        json_dump_callback(body, append, &response->body, JSON_COMPACT);
    json_decref(body);
}

void sbi_created(struct sbi_response *response, const struct sbi_request *request, const char *id,
                 json_t *body)
{
    struct buffer location = {0};
    buffer_reserve(&location, USUAL_SIZE);
    write_texts(&location, (const char *[]){sbi_scheme(request), request->authority, request->path,
                                            id ? "/" : NULL, id, NULL});
    write_be(&location, 1, '\0');
    response->location = (char *)location.data;
    sbi_answer(response, 201, body);
}

void sbi_write_body(struct sbi_response *response, const char *type, const char *const *texts)
{
    response->content_type = type;
    buffer_reserve(&response->body, USUAL_SIZE);
    write_texts(&response->body, texts);
}

static bool answer_problem(struct sbi_response *response, unsigned status, const char *cause,
                           json_t *detail, json_t *parameters)
{
    sbi_answer(response, status,
               json_pack("{si ss* so* so*}", "status", (int)status, "cause", cause, "detail",
                         detail, "invalidParams", parameters));
    response->content_type = "application/problem+json";
    return false;
}

bool sbi_problem(struct sbi_response *response, unsigned status, const char *cause,
                 const char *detail)
{
    return answer_problem(response, status, cause, json_string(detail), NULL);
}

bool sbi_bad_param(struct sbi_response *response, const char *cause, const char *param,
                   const char *detail)
{
    return answer_problem(response, 400, cause, json_string(detail),
                          json_pack("[{ss}]", "param", param));
}

bool sbi_bad_member(struct sbi_response *response, const json_t *object, const char *name)
{
    const bool given = json_object_get(object, name) != NULL;
    return answer_problem(response, 400, given ? "MANDATORY_IE_INCORRECT" : "MANDATORY_IE_MISSING",
                          json_sprintf("%s is %s", name, given ? "malformed" : "missing"),
                          json_pack("[{ss+}]", "param", "/", name));
}

/* A 404 makes a phone give up its SIM, and the home service never says "unknown" in the pool. */
bool sbi_check(struct sbi_response *response, const struct home *home, enum outcome outcome)
{
    static const struct {
        unsigned status;
        const char *cause;
    } problems[] = {
        [OUTCOME_UNKNOWN_USER] = {404, "USER_NOT_FOUND"},
        [OUTCOME_BARRED] = {403, "AUTHENTICATION_REJECTED"},
        [OUTCOME_ACCESS_NOT_ALLOWED] = {403, "RAT_NOT_ALLOWED"},
        [OUTCOME_BAD_AUTS] = {403, "AUTHENTICATION_REJECTED"},
        [OUTCOME_NO_SQN] = {500, "AV_GENERATION_PROBLEM"},
        [OUTCOME_UNSAFE_SCHEME] = {403, "AUTHENTICATION_REJECTED"},
        [OUTCOME_NEEDS_IDENTITY] = {403, "AUTHENTICATION_REJECTED"},
        [OUTCOME_NOT_SERVING] = {403, "INVALID_GUAMI"},
        [OUTCOME_TRY_LATER] = {503, NULL},
    };
    return outcome == OUTCOME_OK ||
           sbi_problem(response, problems[outcome].status, problems[outcome].cause,
                       home_explain(home, outcome));
}

const char *sbi_text(struct sbi_response *response, const json_t *object, const char *name)
{
    const char *text = json_string_value(json_object_get(object, name));
    if (!text)
        sbi_bad_member(response, object, name);
    return text;
}

bool sbi_hex(struct sbi_response *response, uint8_t *bytes, size_t size, const json_t *object,
             const char *name)
{
    const char *text = json_string_value(json_object_get(object, name));
    return (text && hex_parse(bytes, size, text) == size) || sbi_bad_member(response, object, name);
}

bool sbi_supi(struct sbi_response *response, struct imsi *imsi, const char *text, const char *param)
{
    static const char prefix[] = "imsi-";
    const size_t skipped = sizeof prefix - 1;
    *imsi = (struct imsi){0};
    if (strncmp(text, prefix, skipped) == 0 && strlen(text) >= skipped + IMSI_MIN_DIGITS)
        *imsi = imsi_parse(text + skipped, strlen(text) - skipped);
    return imsi->packed || sbi_bad_param(response, "MANDATORY_IE_INCORRECT", param,
                                         "a SUPI must be imsi- and 6 to 15 digits");
}

json_t *supi_json(struct imsi imsi)
{
    return json_sprintf("imsi-%s", imsi_format(imsi).text);
}

json_t *hex_json(struct span bytes)
{
    return json_string(hex_of(bytes.data, bytes.size).text);
}

static void percent_decode(char *value, const char *text)
{
    for (; *text && *text != '&'; text++) {
        uint8_t byte = (uint8_t)*text;
        if (*text == '%' && text[1] && hex_parse(&byte, 1, (char[]){text[1], text[2], 0}) == 1)
            text += 2;
        *value++ = (char)byte;
    }
    *value = '\0';
}

bool sbi_query(char value[SBI_PATH_MAX + 1], const struct sbi_request *request, const char *name)
{
    const size_t length = strlen(name);
    for (const char *at = request->query; at && *at;) {
        if (strncmp(at, name, length) == 0 && at[length] == '=') {
            percent_decode(value, at + length + 1);
            return true;
        }
        at += strcspn(at, "&");
        at += *at == '&';
    }
    return false;
}

struct resource_id resource_id_draw(struct home *home)
{
    struct resource_id id;
    rng_fill(home->context.rng, id.b, sizeof id.b);
    return id;
}
