#include "admin/message.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdarg.h>

#include "admin/routes.h"
#include "base/memory.h"
#include "base/text.h"
#include "provision/json_error.h"

/* Shorter than a key, so that one in the wrong place is not sent back. */
enum { QUOTED_NAME_MAX = 24 };

void admin_response_free(struct admin_response *response)
{
    buffer_free(&response->body);
    *response = (struct admin_response){0};
}

void admin_set_header(struct admin_response *response, const char *name, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(response->header_value, sizeof response->header_value, format, arguments);
    va_end(arguments);
    response->header = name;
}

static int append(const char *text, size_t size, void *out)
{
    write_bytes(out, text, size);
    return 0;
}

void write_json(struct buffer *out, json_t *value)
{
    json_dump_callback(or_abort(value), append, out, JSON_COMPACT | JSON_ENCODE_ANY);
    json_decref(value);
}

void admin_answer(struct admin_response *response, unsigned status, json_t *body)
{
    admin_response_free(response);
    response->status = status;
    write_json(&response->body, body);
    write_format(&response->body, "\n");
}

/* A quotation may be cut inside a character, or never have been UTF-8. */
static json_t *ascii_json(const char *text, size_t max)
{
    char *ascii = copy_text(text, strnlen(text, max));
    for (char *c = ascii; *c; c++)
        if (*c & 0x80)
            *c = '?';
    json_t *json = json_string(ascii);
    free(ascii);
    return json;
}

bool admin_refuse(struct admin_response *response, unsigned status, const char *field,
                  const char *format, ...)
{
    struct error detail;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail.text, sizeof detail.text, format, arguments);
    va_end(arguments);
    admin_answer(response, status,
                 json_pack("{si so* so}", "status", (int)status, "field",
                           field ? ascii_json(field, QUOTED_NAME_MAX) : NULL, "detail",
                           ascii_json(detail.text, sizeof detail.text)));
    response->content_type = "application/problem+json";
    return false;
}

/* What stands between backticks is a command, and stays as it is. */
static void rename_options(char *text)
{
    char *out = text;
    bool in_command = false;
    bool in_option = false;
    for (const char *in = text; *in; in++) {
        in_command ^= *in == '`';
        if (!in_command && in[0] == '-' && in[1] == '-' && islower((unsigned char)in[2])) {
            in_option = true;
            in += 2;
        }
        in_option = in_option && (islower((unsigned char)*in) || *in == '-');
        *out++ = (char)(in_option && *in == '-' ? '_' : *in);
    }
    *out = '\0';
}

bool admin_fail(struct admin_response *response, unsigned status, const char *field,
                const struct error *error)
{
    struct error detail = *error;
    rename_options(detail.text);
    return admin_refuse(response, status, field, "%s", detail.text);
}

bool admin_unavailable(struct admin_response *response)
{
    admin_refuse(response, 503, NULL, "the database cannot be used just now; try again");
    admin_set_header(response, "Retry-After", "1");
    return false;
}

bool admin_add_parameter(struct admin_request *request, struct admin_response *response,
                         struct span name, struct span value)
{
    const char *const *known = request->route->parameters;
    while (known && *known && !span_equal(span_of_text(*known), name))
        known++;
    if (!known || !*known) {
        char *unknown = copy_text((const char *)name.data, name.size);
        admin_refuse(response, 400, unknown, "this route has no such parameter");
        free(unknown);
        return false;
    }
    if (admin_parameter(request, *known))
        return admin_refuse(response, 400, *known, "%s is given twice", *known);
    json_t *text = value.size > 0 && !memchr(value.data, 0, value.size)
                       ? json_stringn((const char *)value.data, value.size)
                       : NULL;
    if (!text)
        return admin_refuse(response, 400, *known, "%s needs a value, in UTF-8", *known);
    if (!request->query)
        request->query = or_abort(json_object());
    json_object_set_new(request->query, *known, text);
    return true;
}

const char *admin_parameter(const struct admin_request *request, const char *name)
{
    return json_string_value(json_object_get(request->query, name));
}

bool admin_number_parameter(const struct admin_request *request, struct admin_response *response,
                            const char *name, uint64_t min, uint64_t max, uint64_t *number)
{
    const char *text = admin_parameter(request, name);
    return !text || (number_parse(number, text, 10, max) && *number >= min) ||
           admin_refuse(response, 400, name, "%s must be a number from %" PRIu64 " to %" PRIu64,
                        name, min, max);
}

static bool nests_too_deeply(struct span json)
{
    bool in_text = false;
    int depth = 0;
    for (size_t i = 0; i < json.size && depth <= ADMIN_MAX_DEPTH; i++) {
        const uint8_t c = json.data[i];
        if (in_text && c == '\\')
            i++;
        else if (c == '"')
            in_text = !in_text;
        else if (!in_text)
            depth += (c == '{' || c == '[') - (c == '}' || c == ']');
    }
    return depth > ADMIN_MAX_DEPTH;
}

static unsigned type_of(const json_t *value)
{
    static const unsigned types[] = {
        [JSON_OBJECT] = AS_OBJECT,   [JSON_ARRAY] = AS_LIST, [JSON_STRING] = AS_TEXT,
        [JSON_INTEGER] = AS_INTEGER, [JSON_REAL] = 0,        [JSON_TRUE] = AS_FLAG,
        [JSON_FALSE] = AS_FLAG,      [JSON_NULL] = AS_NULL};
    return types[json_typeof(value)];
}

static bool check_member(struct admin_response *response, const struct member *member,
                         const char *name, const json_t *value)
{
    static const char *const types[] = {"a string",  "an integer", "true or false",
                                        "an object", "an array",   "null"};
    struct buffer allowed = {0};
    while (member->name && strcmp(member->name, name) != 0)
        member++;
    if (!member->name)
        return admin_refuse(response, 400, name, "this route takes no such field");
    if (json_is_string(value) && json_string_length(value) == 0)
        return admin_refuse(response, 400, name, "%s is empty", name);
    if (type_of(value) & member->types)
        return true;
    for (size_t i = 0; i < COUNT_OF(types); i++)
        if (member->types >> i & 1)
            write_format(&allowed, "%s%s", allowed.size ? " or " : "", types[i]);
    admin_refuse(response, 400, name, "%s must be %s", name, allowed.data);
    buffer_free(&allowed);
    return false;
}

bool admin_read_body(struct admin_request *request, struct admin_response *response,
                     const struct member *members)
{
    struct span text = request->body.size ? buffer_span(&request->body) : span_of_text("{}");
    json_error_t problem;
    struct error error;
    if (text.size >= 3 && memcmp(text.data, "\xef\xbb\xbf", 3) == 0) /* RFC 8259 8.1 */
        span_advance(&text, 3);
    if (nests_too_deeply(text))
        return admin_refuse(response, 400, "body", "JSON may nest %d deep", ADMIN_MAX_DEPTH);
    request->json = json_loadb((const char *)text.data, text.size,
                               JSON_REJECT_DUPLICATES | JSON_DECODE_ANY, &problem);
    buffer_free(&request->body);
    if (!request->json)
        return json_failure(&problem, 1, &error) || admin_fail(response, 400, "body", &error);
    if (!json_is_object(request->json))
        return admin_refuse(response, 400, "body", "the body must be a JSON object");
    for (void *at = json_object_iter(request->json); at;
         at = json_object_iter_next(request->json, at))
        if (!check_member(response, members, json_object_iter_key(at), json_object_iter_value(at)))
            return false;
    return true;
}
