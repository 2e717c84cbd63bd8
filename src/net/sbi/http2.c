#include "net/sbi/http2.h"

#include "base/memory.h"
#include "net/sbi/header.h"

static void free_exchange(struct exchange *exchange)
{
    *exchange->link = exchange->next;
    if (exchange->next)
        exchange->next->link = exchange->link;
    sbi_request_free(&exchange->request);
    sbi_response_free(&exchange->response);
    free(exchange);
}

static void flush(struct http2_connection *connection)
{
    const uint8_t *bytes = NULL;
    ssize_t size = 0;
    while ((size = nghttp2_session_mem_send(connection->session, &bytes)) > 0)
        write_bytes(&connection->stream.out, bytes, (size_t)size);
    stream_send(&connection->stream);
    if (size < 0 || (!nghttp2_session_want_read(connection->session) &&
                     !nghttp2_session_want_write(connection->session)))
        stream_close(&connection->stream);
}

static ssize_t read_body(nghttp2_session *session, int32_t id, uint8_t *into, size_t room,
                         uint32_t *flags, nghttp2_data_source *source, void *connection)
{
    struct exchange *exchange = source->ptr;
    const size_t left = exchange->response.body.size - exchange->sent;
    const size_t size = left < room ? left : room;
    (void)session, (void)id, (void)connection;
    memcpy(into, exchange->response.body.data + exchange->sent, size);
    exchange->sent += size;
    if (size == left)
        *flags |= NGHTTP2_DATA_FLAG_EOF;
    return (ssize_t)size;
}

static void submit(struct exchange *exchange)
{
    const struct sbi_response *response = &exchange->response;
    const nghttp2_data_provider body = {{.ptr = exchange}, read_body};
    const bool has_body = response->body.size > 0 && strcmp(exchange->request.method, "HEAD") != 0;
    const char status[] = {(char)('0' + response->status / 100),
                           (char)('0' + response->status / 10 % 10),
                           (char)('0' + response->status % 10), '\0'};
    nghttp2_nv headers[4] = {header(":status", status)};
    size_t count = 1;
    if (response->content_type)
        headers[count++] = header("content-type", response->content_type);
    if (response->location)
        headers[count++] = header("location", response->location);
    if (*response->allow)
        headers[count++] = header("allow", response->allow);
    nghttp2_submit_response(exchange->connection->session, exchange->id, headers, count,
                            has_body ? &body : NULL);
}

static void count_answer(const struct exchange *exchange)
{
    const struct job *last = &exchange->job;
    metrics_count(exchange->connection->metrics, METERED_SBI,
                  exchange->shed ? ANSWERED_BUSY : answer_of_http_status(exchange->response.status),
                  last->submitted_us + last->took_us - exchange->first_submitted_us);
}

void http2_respond(struct exchange *exchange)
{
    struct http2_connection *connection = exchange->connection;
    exchange->taken = false;
    count_answer(exchange);
    connection->served_ms = uv_now(connection->stream.handle.loop);
    if (exchange->closed)
        free_exchange(exchange);
    else
        submit(exchange);
    if (!connection->receiving)
        flush(connection);
    stream_release(&connection->stream);
}

static int on_begin(nghttp2_session *session, const nghttp2_frame *frame, void *context)
{
    struct http2_connection *connection = context;
    if (frame->hd.type != NGHTTP2_HEADERS || frame->headers.cat != NGHTTP2_HCAT_REQUEST)
        return 0;
    struct exchange *exchange = allocate(1, sizeof *exchange);
    exchange->connection = connection;
    exchange->id = frame->hd.stream_id;
    exchange->request.secure = connection->stream.tls != NULL;
    exchange->request.remote = connection->stream.remote;
    exchange->next = connection->exchanges;
    exchange->link = &connection->exchanges;
    if (exchange->next)
        exchange->next->link = &exchange->next;
    connection->exchanges = exchange;
    return nghttp2_session_set_stream_user_data(session, exchange->id, exchange);
}

static int on_header(nghttp2_session *session, const nghttp2_frame *frame, const uint8_t *name,
                     size_t name_size, const uint8_t *value, size_t value_size, uint8_t flags,
                     void *connection)
{
    struct exchange *exchange = nghttp2_session_get_stream_user_data(session, frame->hd.stream_id);
    (void)flags, (void)connection;
    if (!exchange || exchange->response.status)
        return 0;
    struct sbi_request *request = &exchange->request;
    const struct {
        const char *name;
        char *text;
        size_t size;
        unsigned too_long;
    } wanted[] = {{":method", request->method, sizeof request->method, 405},
                  {":path", request->path, sizeof request->path, 414},
                  {":authority", request->authority, sizeof request->authority, 400},
                  {"host", request->authority, sizeof request->authority, 400},
                  {"content-type", request->content_type, sizeof request->content_type, 415}};
    for (size_t i = 0; i < COUNT_OF(wanted); i++) {
        if (!span_equal(span_of_text(wanted[i].name), (struct span){name, name_size}))
            continue;
        if (value_size < wanted[i].size)
            memcpy(wanted[i].text, value, value_size + 1); /* the library ends it with a NUL */
        else
            sbi_problem(&exchange->response, wanted[i].too_long, NULL, "a header is too long");
    }
    exchange->header_bytes += name_size + value_size;
    if (exchange->header_bytes > HTTP2_MAX_HEADER_BYTES)
        sbi_problem(&exchange->response, 431, NULL, "the headers are over 16 KiB");
    return 0;
}

static int on_data(nghttp2_session *session, uint8_t flags, int32_t id, const uint8_t *bytes,
                   size_t size, void *connection)
{
    struct exchange *exchange = nghttp2_session_get_stream_user_data(session, id);
    (void)flags, (void)connection;
    if (!exchange || exchange->response.status)
        return 0;
    if (exchange->request.body.size + size > SBI_BODY_MAX)
        sbi_problem(&exchange->response, 413, NULL, "the body is over 32 KiB");
    else
        write_bytes(&exchange->request.body, bytes, size);
    return 0;
}

static int on_frame(nghttp2_session *session, const nghttp2_frame *frame, void *context)
{
    struct http2_connection *connection = context;
    if ((frame->hd.type != NGHTTP2_HEADERS && frame->hd.type != NGHTTP2_DATA) ||
        !(frame->hd.flags & NGHTTP2_FLAG_END_STREAM))
        return 0;
    struct exchange *exchange = nghttp2_session_get_stream_user_data(session, frame->hd.stream_id);
    if (!exchange)
        return 0;
    /* A stream that was reset counts until its work is done, so resetting gains a peer nothing. */
    if (connection->stream.holds >= HTTP2_MAX_STREAMS)
        sbi_problem(&exchange->response, 429, "NF_CONGESTION_RISK", "too many requests at once");
    if (exchange->response.status) {
        count_answer(exchange);
        submit(exchange);
        return 0;
    }
    exchange->taken = true;
    stream_hold(&connection->stream);
    connection->take(exchange);
    return 0;
}

static int on_close(nghttp2_session *session, int32_t id, uint32_t error, void *connection)
{
    struct exchange *exchange = nghttp2_session_get_stream_user_data(session, id);
    (void)error, (void)connection;
    if (exchange && exchange->taken)
        exchange->closed = true;
    else if (exchange)
        free_exchange(exchange);
    return 0;
}

void http2_open(struct http2_connection *connection)
{
    static const nghttp2_settings_entry settings[] = {
        {NGHTTP2_SETTINGS_MAX_CONCURRENT_STREAMS, HTTP2_MAX_STREAMS},
        {NGHTTP2_SETTINGS_MAX_HEADER_LIST_SIZE, HTTP2_MAX_HEADER_BYTES},
        NO_PRIORITIES};
    nghttp2_session_callbacks *callbacks = NULL;
    connection->served_ms = uv_now(connection->stream.handle.loop);
    nghttp2_session_callbacks_new(&callbacks);
    nghttp2_session_callbacks_set_on_begin_headers_callback(or_abort(callbacks), on_begin);
    nghttp2_session_callbacks_set_on_header_callback(callbacks, on_header);
    nghttp2_session_callbacks_set_on_data_chunk_recv_callback(callbacks, on_data);
    nghttp2_session_callbacks_set_on_frame_recv_callback(callbacks, on_frame);
    nghttp2_session_callbacks_set_on_stream_close_callback(callbacks, on_close);
    nghttp2_session_server_new(&connection->session, callbacks, connection);
    nghttp2_session_callbacks_del(callbacks);
    nghttp2_submit_settings(or_abort(connection->session), 0, settings, COUNT_OF(settings));
    widen_window(connection->session);
    flush(connection);
}

size_t http2_receive(struct stream *stream, struct span bytes)
{
    struct http2_connection *connection = (struct http2_connection *)stream;
    connection->receiving = true;
    const ssize_t taken = nghttp2_session_mem_recv(connection->session, bytes.data, bytes.size);
    connection->receiving = false;
    if (taken < 0)
        http2_end(connection);
    else
        flush(connection);
    return bytes.size;
}

void http2_end(struct http2_connection *connection)
{
    if (connection->session) {
        nghttp2_submit_goaway(connection->session, 0,
                              nghttp2_session_get_last_proc_stream_id(connection->session),
                              NGHTTP2_NO_ERROR, NULL, 0);
        flush(connection);
    }
    stream_close(&connection->stream);
}

void http2_free(struct stream *stream)
{
    struct http2_connection *connection = (struct http2_connection *)stream;
    nghttp2_session_del(connection->session);
    for (struct exchange *next = connection->exchanges; next;) {
        struct exchange *exchange = next;
        next = exchange->next;
        free_exchange(exchange);
    }
}
