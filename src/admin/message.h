/* A request to the admin API and its answer (docs/admin.md), whatever carries them. */
#ifndef AKALIAS_ADMIN_MESSAGE_H
#define AKALIAS_ADMIN_MESSAGE_H

#include <jansson.h>

#include "base/address.h"
#include "provision/tokens.h"

enum { ADMIN_MAX_DEPTH = 16, ADMIN_ARGUMENT_MAX = 63 };

struct admin_route;

/* All zero is a new one. */
struct admin_request {
    struct ip_address remote;
    bool has_token;
    uint8_t token_hash[SHA256_SIZE];
    json_t *query; /* an object of texts, or NULL */
    struct buffer body;

    /* Set by routing, and then by admission. */
    const struct admin_route *route;
    char argument[ADMIN_ARGUMENT_MAX + 1]; /* what stands in the path for the route's braces */
    struct token token;

    json_t *json; /* the body, once it is read */
    void *work;   /* what the route keeps between its steps */
};

/* All zero is no answer yet. */
struct admin_response {
    unsigned status;
    const char *content_type; /* NULL for JSON */
    const char *header;       /* may be NULL */
    char header_value[96];
    struct buffer body;
};

void admin_response_free(struct admin_response *response);
void admin_set_header(struct admin_response *response, const char *name, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Frees the value. */
void write_json(struct buffer *out, json_t *value);
void admin_answer(struct admin_response *response, unsigned status, json_t *body);

/* Replaces any answer by a problem (RFC 9457). Always false. `field` may be NULL. */
bool admin_refuse(struct admin_response *response, unsigned status, const char *field,
                  const char *format, ...) __attribute__((format(printf, 4, 5)));

/* The same, for an error in the words of the command line, whose --two-words become two_words. */
bool admin_fail(struct admin_response *response, unsigned status, const char *field,
                const struct error *error);

/* Always false. */
bool admin_unavailable(struct admin_response *response);

/* The rest answer if they return false. */

bool admin_add_parameter(struct admin_request *request, struct admin_response *response,
                         struct span name, struct span value);

/* NULL if it was not given. */
const char *admin_parameter(const struct admin_request *request, const char *name);

/* Leaves `number` alone if it was not given. */
bool admin_number_parameter(const struct admin_request *request, struct admin_response *response,
                            const char *name, uint64_t min, uint64_t max, uint64_t *number);

/* The JSON types that a member may have. */
enum { AS_TEXT = 1, AS_INTEGER = 2, AS_FLAG = 4, AS_OBJECT = 8, AS_LIST = 16, AS_NULL = 32 };

struct member {
    const char *name;
    unsigned types;
};

/* Sets `json` to an object that has no other members. The list ends with one that has no name. */
bool admin_read_body(struct admin_request *request, struct admin_response *response,
                     const struct member *members);

static inline const char *admin_text(const struct admin_request *request, const char *member)
{
    return json_string_value(json_object_get(request->json, member));
}

static inline bool admin_flag(const struct admin_request *request, const char *member)
{
    return json_is_true(json_object_get(request->json, member));
}

#endif
