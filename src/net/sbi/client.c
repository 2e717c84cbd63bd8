#include "net/sbi/client.h"

#include <stdio.h>

#include "base/buffer.h"
#include "base/clock.h"
#include "base/memory.h"
#include "base/text.h"
#include "net/sbi/header.h"

static int on_header(nghttp2_session *session, const nghttp2_frame *frame, const uint8_t *name,
                     size_t name_size, const uint8_t *value, size_t value_size, uint8_t flags,
                     void *unused)
{
    struct sbi_transfer *transfer =
        nghttp2_session_get_stream_user_data(session, frame->hd.stream_id);
    const struct span field = {name, name_size};
    uint64_t status = 0;
    (void)flags;
    (void)unused;
    if (!transfer)
        return 0;
    /* The library puts a NUL behind each value. */
    if (span_equal(field, span_of_text(":status")) &&
        number_parse(&status, (const char *)value, 10, 999))
        transfer->reply->status = (unsigned)status;
    if (!span_equal(field, span_of_text("location")))
        return 0;
    if (value_size < sizeof transfer->reply->location)
        memcpy(transfer->reply->location, value, value_size + 1);
    else
        transfer->fault = "sent a Location that is too long";
    return 0;
}

static int on_data(nghttp2_session *session, uint8_t flags, int32_t stream, const uint8_t *data,
                   size_t size, void *unused)
{
    struct sbi_transfer *transfer = nghttp2_session_get_stream_user_data(session, stream);
    (void)flags;
    (void)unused;
    if (transfer && size > SBI_REPLY_LIMIT - transfer->received.size)
        transfer->fault = "sent an answer that is too long";
    else if (transfer)
        write_bytes(&transfer->received, data, size);
    return 0;
}

static int on_frame(nghttp2_session *session, const nghttp2_frame *frame, void *unused)
{
    struct sbi_transfer *transfer =
        nghttp2_session_get_stream_user_data(session, frame->hd.stream_id);
    (void)unused;
    if (transfer && (frame->hd.type == NGHTTP2_HEADERS || frame->hd.type == NGHTTP2_DATA) &&
        (frame->hd.flags & NGHTTP2_FLAG_END_STREAM))
        transfer->complete = true;
    return 0;
}

static int on_close(nghttp2_session *session, int32_t stream, uint32_t code, void *unused)
{
    struct sbi_transfer *transfer = nghttp2_session_get_stream_user_data(session, stream);
    (void)code;
    (void)unused;
    if (transfer)
        transfer->closed = true;
    if (transfer && transfer->on_close)
        transfer->on_close(transfer);
    return 0;
}

static ssize_t read_body(nghttp2_session *session, int32_t stream, uint8_t *out, size_t room,
                         uint32_t *flags, nghttp2_data_source *source, void *unused)
{
    struct span *unsent = source->ptr;
    const size_t size = unsent->size < room ? unsent->size : room;
    (void)session;
    (void)stream;
    (void)unused;
    memcpy(out, unsent->data, size);
    *unsent = (struct span){unsent->data + size, unsent->size - size};
    if (unsent->size == 0)
        *flags |= NGHTTP2_DATA_FLAG_EOF;
    return (ssize_t)size;
}

bool sbi_client_connect(struct sbi_client *client, const struct endpoint *server,
                        struct tls_context *tls, const char *user_agent, unsigned timeout_ms,
                        struct error *error)
{
    static const nghttp2_settings_entry settings[] = {{NGHTTP2_SETTINGS_ENABLE_PUSH, 0},
                                                      NO_PRIORITIES};
    const bool v6 = strchr(server->host, ':') != NULL;
    nghttp2_session_callbacks *callbacks = NULL;
    *client = (struct sbi_client){.user_agent = user_agent};
    if (!channel_open(&client->channel, server, TRANSPORT_TCP, tls, timeout_ms, error))
        return false;
    snprintf(client->authority, sizeof client->authority, "%s%s%s:%u", v6 ? "[" : "", server->host,
             v6 ? "]" : "", server->port);
    nghttp2_session_callbacks_new(&callbacks);
    nghttp2_session_callbacks_set_on_header_callback(or_abort(callbacks), on_header);
    nghttp2_session_callbacks_set_on_data_chunk_recv_callback(callbacks, on_data);
    nghttp2_session_callbacks_set_on_frame_recv_callback(callbacks, on_frame);
    nghttp2_session_callbacks_set_on_stream_close_callback(callbacks, on_close);
    nghttp2_session_client_new(&client->session, callbacks, NULL);
    nghttp2_session_callbacks_del(callbacks);
    nghttp2_submit_settings(or_abort(client->session), NGHTTP2_FLAG_NONE, settings,
                            COUNT_OF(settings));
    widen_window(client->session);
    return true;
}

static bool flush(struct sbi_client *client, struct error *error)
{
    struct buffer out = {0};
    const uint8_t *bytes = NULL;
    ssize_t size = 0;
    while ((size = nghttp2_session_mem_send(client->session, &bytes)) > 0)
        write_bytes(&out, bytes, (size_t)size);
    const bool ok = (size == 0 || FAIL(error, "cannot send: %s", nghttp2_strerror((int)size))) &&
                    channel_send_all(&client->channel, buffer_span(&out), error);
    buffer_free(&out);
    return ok;
}

/* A stream that is still open points into a call that has returned, so nothing more may run. */
static void abandon(struct sbi_client *client)
{
    nghttp2_session_del(client->session);
    client->session = NULL;
}

void sbi_client_close(struct sbi_client *client)
{
    struct error ignored;
    if (client->session &&
        nghttp2_session_terminate_session(client->session, NGHTTP2_NO_ERROR) == 0)
        flush(client, &ignored);
    abandon(client);
    channel_close(&client->channel);
}

static bool receive(struct sbi_client *client, uint64_t deadline_us, struct error *error)
{
    struct buffer in = {0};
    const bool ok = (channel_receive(&client->channel, &in, deadline_us, error) ||
                     FAIL_AT(error, "%s", client->authority)) &&
                    (nghttp2_session_mem_recv(client->session, in.data, in.size) >= 0 ||
                     FAIL(error, "%s does not speak HTTP/2", client->authority));
    buffer_free(&in);
    return ok;
}

static bool await_reply(struct sbi_client *client, const struct sbi_transfer *transfer,
                        struct error *error)
{
    const uint64_t deadline_us = clock_monotonic_us() + UINT64_C(1000) * client->channel.timeout_ms;
    while (!transfer->closed && !transfer->fault) {
        if (!flush(client, error))
            return false;
        if (!nghttp2_session_want_read(client->session))
            return FAIL(error, "%s ended the session, or does not speak HTTP/2", client->authority);
        if (!transfer->closed && !receive(client, deadline_us, error))
            return false;
    }
    return true;
}

bool sbi_client_submit(struct sbi_client *client, const char *method, const char *path,
                       const char *content_type, struct sbi_transfer *transfer, struct error *error)
{
    const nghttp2_data_provider provider = {{.ptr = &transfer->unsent}, read_body};
    const nghttp2_nv headers[] = {
        header(":method", method),
        header(":scheme", client->channel.tls ? "https" : "http"),
        header(":authority", client->authority),
        header(":path", path),
        header("user-agent", client->user_agent),
        header("accept", "application/json,application/3gppHal+json,application/problem+json"),
        header("content-type", content_type ? content_type : ""),
    };
    transfer->reply->status = 0;
    transfer->reply->location[0] = '\0';
    transfer->reply->body = NULL;
    const int32_t stream =
        nghttp2_submit_request(client->session, NULL, headers, COUNT_OF(headers) - !content_type,
                               content_type ? &provider : NULL, transfer);
    return stream > 0 || FAIL(error, "cannot send: %s", nghttp2_strerror(stream));
}

bool sbi_transfer_read(const struct sbi_client *client, const struct sbi_transfer *transfer,
                       struct error *error)
{
    if (transfer->fault || !transfer->complete)
        return FAIL(error, "%s %s", client->authority,
                    transfer->fault ? transfer->fault : "reset the request");
    if (transfer->received.size > 0)
        transfer->reply->body =
            json_loadb((const char *)transfer->received.data, transfer->received.size, 0, NULL);
    return true;
}

bool sbi_client_call(struct sbi_client *client, const char *method, const char *path,
                     const json_t *body, struct sbi_reply *reply, struct error *error)
{
    char *text = body ? or_abort(json_dumps(body, JSON_COMPACT)) : NULL;
    const char *type = json_is_array(body) ? "application/json-patch+json" : "application/json";
    struct sbi_transfer transfer = {.unsent = span_of_text(text ? text : ""), .reply = reply};
    const bool ok = sbi_client_submit(client, method, path, body ? type : NULL, &transfer, error) &&
                    await_reply(client, &transfer, error) &&
                    sbi_transfer_read(client, &transfer, error);
    if (!ok)
        abandon(client);
    buffer_free(&transfer.received);
    free(text);
    return ok;
}

bool sbi_reply_succeeded(const struct sbi_reply *reply, struct error *reason)
{
    const char *cause = json_string_value(json_object_get(reply->body, "cause"));
    const char *detail = json_string_value(json_object_get(reply->body, "detail"));
    if (reply->status / 100 == 2)
        return true;
    error_set(reason, "the server answered %u%s%.60s%s%.200s", reply->status, cause ? " " : "",
              cause ? cause : "", detail ? ": " : "", detail ? detail : "");
    text_make_printable(reason->text);
    return false;
}
