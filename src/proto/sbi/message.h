/* A request on the service interfaces and its answer (TS 29.500), whatever carries them. */
#ifndef AKALIAS_PROTO_SBI_MESSAGE_H
#define AKALIAS_PROTO_SBI_MESSAGE_H

#include <jansson.h>

#include "aka/suci.h"
#include "home/home.h"

enum { SBI_PATH_MAX = 2048, SBI_BODY_MAX = 32768, SBI_PARAMETER_MAX = 255 };

struct sbi_route;

struct sbi_request {
    char method[16];
    char path[SBI_PATH_MAX + 1]; /* with its query, until it is routed */
    char authority[HOST_NAME_LIMIT + 8];
    char content_type[64];
    struct buffer body;
    const struct peer_rule *peer;
    struct ip_address remote;
    bool secure; /* it came over TLS */

    /* Set by routing. */
    const struct sbi_route *route;
    char parameter[SBI_PARAMETER_MAX + 1]; /* what stands at the route's first '*' */
    const char *query;
    json_t *json;

    /* A SUCI goes round: the worker finds its key, another thread opens it, the worker goes on. */
    enum { SUCI_UNREAD, SUCI_TO_OPEN, SUCI_OPENED } suci_stage;
    struct suci suci;
    struct suci_key suci_key;
    struct imsi revealed;
};

/* All zero is no answer yet. */
struct sbi_response {
    unsigned status;
    const char *content_type;
    char *location;
    char allow[24]; /* with a 405 */
    struct buffer body;
    bool delayed; /* see home_must_delay */
};

/* How a link back to us begins. */
static inline const char *sbi_scheme(const struct sbi_request *request)
{
    return request->secure ? "https://" : "http://";
}

void sbi_request_free(struct sbi_request *request);
void sbi_response_free(struct sbi_response *response);

/* Frees `body`, which may be NULL. */
void sbi_answer(struct sbi_response *response, unsigned status, json_t *body);

/* 201, at the request's own path, followed by `id` if there is one. */
void sbi_created(struct sbi_response *response, const struct sbi_request *request, const char *id,
                 json_t *body);

/*
 * After either, with no body: adds pieces of JSON that need no escaping, ended by NULL. It is for
 * the answers of 5G-AKA, which would otherwise spend a third of their time in the library.
 */
void sbi_write_body(struct sbi_response *response, const char *type, const char *const *texts);

/* ProblemDetails. All return false. `cause` may be NULL. */
bool sbi_problem(struct sbi_response *response, unsigned status, const char *cause,
                 const char *detail);
/* `param` is "/member", "{variable}" or "query name" (TS 29.571 5.2.4.6). */
bool sbi_bad_param(struct sbi_response *response, const char *cause, const char *param,
                   const char *detail);
bool sbi_bad_member(struct sbi_response *response, const json_t *object, const char *name);

/* True for OUTCOME_OK; otherwise it answers. */
bool sbi_check(struct sbi_response *response, const struct home *home, enum outcome outcome);

/* These answer if the member is missing or wrong. */
const char *sbi_text(struct sbi_response *response, const json_t *object, const char *name);
bool sbi_hex(struct sbi_response *response, uint8_t *bytes, size_t size, const json_t *object,
             const char *name);

/* From "imsi-DIGITS". */
bool sbi_supi(struct sbi_response *response, struct imsi *imsi, const char *text,
              const char *param);
json_t *supi_json(struct imsi imsi);
json_t *hex_json(struct span bytes);

/* Decoded. False if the query lacks it. */
bool sbi_query(char value[SBI_PATH_MAX + 1], const struct sbi_request *request, const char *name);

struct resource_id {
    uint8_t b[16];
};

struct resource_id resource_id_draw(struct home *home);

#endif
