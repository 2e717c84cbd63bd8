/* One request's way through libmicrohttpd: its head, its body, and the answer. */
#include "base/clock.h"
#include "base/memory.h"
#include "base/text.h"
#include "net/admin/server.h"

/* With IMPORT_BODY, this bounds the memory that requests can take. */
enum { MAX_LARGE_BODIES = 4 };

#define SIZE_UNKNOWN UINT64_MAX

static const char *header(const struct admin_exchange *exchange, const char *name)
{
    return MHD_lookup_connection_value(exchange->connection->handle, MHD_HEADER_KIND, name);
}

static uint64_t declared_size(const struct admin_exchange *exchange)
{
    const char *length = header(exchange, "Content-Length");
    uint64_t size = 0;
    if (header(exchange, "Transfer-Encoding"))
        return SIZE_UNKNOWN;
    return !length || number_parse(&size, length, 10, SIZE_UNKNOWN - 1) ? size : SIZE_UNKNOWN - 1;
}

static bool check_size(struct admin_exchange *exchange, uint64_t size)
{
    const size_t limit = exchange->request.route->body_limit;
    if (size <= limit)
        return true;
    return limit ? admin_refuse(&exchange->response, 413, "body",
                                "the body of this route may have %zu bytes", limit)
                 : admin_refuse(&exchange->response, 400, "body", "this route takes no body");
}

/* Any other type is let pass, since `curl -d` calls JSON a form. */
static bool check_not_multipart(struct admin_exchange *exchange)
{
    static const char multipart[] = "multipart/";
    const char *type = header(exchange, "Content-Type");
    return !type || strncasecmp(type, multipart, strlen(multipart)) != 0 ||
           admin_refuse(&exchange->response, 400, "Content-Type",
                        "send the file itself as the body, as `curl --data-binary @FILE` does");
}

static enum MHD_Result take_parameter(void *self, enum MHD_ValueKind kind, const char *name,
                                      size_t name_size, const char *value, size_t value_size)
{
    struct admin_exchange *exchange = self;
    (void)kind;
    return admin_add_parameter(&exchange->request, &exchange->response,
                               (struct span){(const uint8_t *)name, name_size},
                               (struct span){(const uint8_t *)value, value_size})
               ? MHD_YES
               : MHD_NO;
}

static bool read_head(struct admin_exchange *exchange, const char *method, const char *path)
{
    struct admin_request *request = &exchange->request;
    struct admin_response *response = &exchange->response;
    const uint64_t size = declared_size(exchange);
    if (!admin_route(request, response, method, path) ||
        !admin_take_token(request, response, header(exchange, "Authorization")) ||
        !admin_may_start(exchange) || (size != SIZE_UNKNOWN && !check_size(exchange, size)))
        return false;
    if (request->route->probe) /* monitors add parameters of their own */
        return true;
    if (exchange->connection->set->stop_by_ms) {
        admin_refuse(response, 503, NULL, "the server is stopping");
        admin_set_header(response, "Retry-After", "1");
        return false;
    }
    MHD_get_connection_values_n(exchange->connection->handle, MHD_GET_ARGUMENT_KIND, take_parameter,
                                exchange);
    return !response->status && check_not_multipart(exchange);
}

static enum MHD_Result send_answer(struct admin_exchange *exchange)
{
    const struct admin_response *response = &exchange->response;
    struct MHD_Response *reply = or_abort(MHD_create_response_from_buffer(
        response->body.size, response->body.data, MHD_RESPMEM_PERSISTENT));
    MHD_add_response_header(reply, "Content-Type",
                            response->content_type ? response->content_type : "application/json");
    MHD_add_response_header(reply, "Cache-Control", "no-store");
    if (response->header)
        MHD_add_response_header(reply, response->header, response->header_value);
    if (exchange->connection->is_last_request)
        MHD_add_response_header(reply, "Connection", "close");
    const enum MHD_Result result =
        MHD_queue_response(exchange->connection->handle, response->status, reply);
    MHD_destroy_response(reply);
    http_expect(exchange->connection, response->body.size);
    if (!exchange->request.route || !exchange->request.route->probe)
        metrics_count(exchange->server->services.metrics, METERED_ADMIN,
                      answer_of_http_status(response->status),
                      exchange->began_us ? clock_monotonic_us() - exchange->began_us : 0);
    return result;
}

/* Only now that its token is known may a request have much memory. */
static void make_room(struct admin_exchange *exchange)
{
    if (exchange->server->large_bodies == MAX_LARGE_BODIES) {
        admin_refuse(&exchange->response, 429, "body", "%d large requests are under way",
                     MAX_LARGE_BODIES);
        admin_set_header(&exchange->response, "Retry-After", "1");
        return;
    }
    exchange->server->large_bodies++;
    exchange->is_large = true;
    if (declared_size(exchange) != SIZE_UNKNOWN)
        buffer_reserve(&exchange->request.body, declared_size(exchange) + 1);
}

/*
 * An answer before the body closes the connection, and a client that is still sending would see
 * only that. So a refused body is read and thrown away, unless it is huge or its client waits.
 */
static enum MHD_Result start_receiving(struct admin_exchange *exchange)
{
    const uint64_t size = declared_size(exchange);
    exchange->stage = STAGE_RECEIVING;
    if (exchange->response.status &&
        (header(exchange, "Expect") || (size != SIZE_UNKNOWN && size > IMPORT_BODY)))
        return send_answer(exchange);
    return MHD_YES;
}

static enum MHD_Result begin(struct admin_exchange *exchange, const char *method, const char *path)
{
    exchange->request.remote = exchange->connection->remote;
    exchange->connection->in_request = true;
    http_expect(exchange->connection, 0);
    if (!read_head(exchange, method, path) || exchange->request.route->body_limit <= SMALL_BODY ||
        declared_size(exchange) <= SMALL_BODY)
        return start_receiving(exchange);
    admin_check_token(exchange);
    return MHD_YES;
}

static enum MHD_Result receive(struct admin_exchange *exchange, struct span bytes)
{
    exchange->received += bytes.size;
    http_credit(exchange->connection, bytes.size);
    if (!exchange->response.status && check_size(exchange, exchange->received))
        write_span(&exchange->request.body, bytes);
    return exchange->received <= UINT64_C(2) * IMPORT_BODY ? MHD_YES : MHD_NO;
}

enum MHD_Result exchange_handle(void *server, struct MHD_Connection *handle, const char *path,
                                const char *method, const char *version, const char *bytes,
                                size_t *size, void **context)
{
    struct admin_exchange *exchange = *context;
    const struct span received = {(const uint8_t *)bytes, *size};
    (void)version;
    *size = 0;
    if (!exchange) {
        exchange = *context = allocate(1, sizeof *exchange);
        exchange->server = server;
        exchange->connection = http_connection_of(handle);
        return begin(exchange, method, path);
    }
    if (exchange->stage == STAGE_ADMITTING) {
        if (!exchange->response.status)
            make_room(exchange);
        return start_receiving(exchange);
    }
    if (received.size > 0)
        return receive(exchange, received);
    if (exchange->stage == STAGE_RECEIVING && !exchange->response.status) {
        exchange->stage = STAGE_SERVING;
        exchange->began_us = clock_monotonic_us();
        admin_serve(exchange);
    }
    return exchange->connection->suspended ? MHD_YES : send_answer(exchange);
}

void exchange_completed(void *server, struct MHD_Connection *handle, void **context,
                        enum MHD_RequestTerminationCode code)
{
    struct admin_exchange *exchange = *context;
    (void)handle, (void)code;
    if (!exchange)
        return;
    ((struct admin_server *)server)->large_bodies -= exchange->is_large;
    exchange->connection->in_request = false;
    http_expect(exchange->connection, 0);
    admin_request_free(&exchange->request);
    admin_response_free(&exchange->response);
    free(exchange);
    *context = NULL;
}
