#include "net/streams.h"

#include "base/memory.h"
#include "net/peer_log.h"

enum { READ_SIZE = 65536, EARLY_WRITE_SIZE = 65536, CLOSE_PATIENCE_MS = 1000 };

struct listener {
    uv_tcp_t handle;
    struct streams *set;
    enum transport transport;
    struct listener *next;
};

struct pending_write {
    uv_write_t request;
    struct buffer bytes;
};

static uv_stream_t *socket_of(struct stream *stream)
{
    return (uv_stream_t *)&stream->handle;
}

static void free_if_unused(struct stream *stream)
{
    struct streams *set = stream->set;
    if (!stream->gone || stream->holds > 0)
        return;
    struct stream **link = &set->first;
    while (*link != stream)
        link = &(*link)->next;
    *link = stream->next;
    set->count--;
    set->kind->closed(stream);
    tls_session_free(stream->tls);
    buffer_free(&stream->wire);
    buffer_free(&stream->in);
    buffer_free(&stream->out);
    free(stream);
}

static void on_closed(uv_handle_t *handle)
{
    struct stream *stream = (struct stream *)handle;
    stream->gone = true;
    free_if_unused(stream);
}

static bool is_dropped(const struct stream *stream)
{
    return uv_is_closing((const uv_handle_t *)&stream->handle);
}

static void drop(struct stream *stream)
{
    stream->closing = true;
    if (!is_dropped(stream))
        uv_close((uv_handle_t *)&stream->handle, on_closed);
}

static void lend_memory(uv_handle_t *handle, size_t suggested, uv_buf_t *memory)
{
    struct stream *stream = (struct stream *)handle;
    (void)suggested;
    struct buffer *into = stream->tls ? &stream->set->arriving : &stream->in;
    *memory = uv_buf_init((char *)buffer_reserve(into, READ_SIZE), READ_SIZE);
}

static void on_read(uv_stream_t *handle, ssize_t size, const uv_buf_t *memory);

static void pace_reading(struct stream *stream)
{
    const size_t unsent = stream->out.size + uv_stream_get_write_queue_size(socket_of(stream));
    const bool wanted =
        !stream->ended && stream->holds < STREAM_MAX_HOLDS && unsent < STREAM_MAX_UNSENT;
    if (wanted == stream->reading || is_dropped(stream))
        return;
    stream->reading = wanted;
    if (wanted)
        uv_read_start(socket_of(stream), lend_memory, on_read);
    else
        uv_read_stop(socket_of(stream));
}

static void turn_away(struct stream *stream, const char *why)
{
    stream_log(stream, LOG_WARNING, stream->set->kind->name, "", "is turned away", why);
    stream_close(stream);
}

static void deliver(struct stream *stream)
{
    buffer_consume(&stream->in, stream->set->kind->receive(stream, buffer_span(&stream->in)));
}

static void decipher(struct stream *stream, struct span bytes)
{
    struct error why;
    const bool was_open = stream_is_open(stream);
    const enum tls_state state = tls_receive(stream->tls, bytes, &stream->in, &stream->wire, &why);
    stream->set->unflushed |= stream->wire.size > 0;
    if (state == TLS_FAILED) {
        stream_log(stream, LOG_WARNING, stream->set->kind->name, "", "has failed at TLS", why.text);
        stream_close(stream);
        return;
    }
    if (!was_open && stream_is_open(stream))
        stream->set->kind->secured(stream);
    if (!stream->closing && stream->in.size > 0)
        deliver(stream);
    if (state == TLS_ENDED)
        stream_close(stream);
}

static void on_read(uv_stream_t *handle, ssize_t size, const uv_buf_t *memory)
{
    struct stream *stream = (struct stream *)handle;
    if (size == UV_EOF && !stream->shut_down) {
        stream->ended = true;
        stream_close(stream);
    } else if (size < 0) {
        drop(stream);
    } else if (size > 0 && !stream->closing && stream->tls) {
        decipher(stream, (struct span){(const uint8_t *)memory->base, (size_t)size});
    } else if (size > 0 && !stream->closing) {
        stream->in.size += (size_t)size;
        deliver(stream);
    }
    pace_reading(stream);
}

static void on_written(uv_write_t *request, int status)
{
    struct pending_write *write = (struct pending_write *)request;
    struct stream *stream = (struct stream *)request->handle;
    buffer_free(&write->bytes);
    free(write);
    if (status < 0)
        drop(stream);
    pace_reading(stream);
}

static void write_out(struct stream *stream, struct buffer *bytes)
{
    uv_buf_t rest = uv_buf_init((char *)bytes->data, (unsigned)bytes->size);
    const int sent = uv_try_write(socket_of(stream), &rest, 1);
    if (sent == (int)rest.len || (sent < 0 && sent != UV_EAGAIN)) {
        bytes->size = 0;
        if (sent < 0)
            drop(stream);
        return;
    }
    const size_t done = sent > 0 ? (size_t)sent : 0;
    struct pending_write *write = allocate(1, sizeof *write);
    write_bytes(&write->bytes, bytes->data + done, bytes->size - done);
    bytes->size = 0;
    rest = uv_buf_init((char *)write->bytes.data, (unsigned)write->bytes.size);
    write->request.handle = socket_of(stream);
    const int status = uv_write(&write->request, socket_of(stream), &rest, 1, on_written);
    if (status < 0)
        on_written(&write->request, status);
}

/* Closing with input unread would reset the connection, and the peer could lose our last words. */
static void on_shut_down(uv_shutdown_t *request, int status)
{
    struct stream *stream = (struct stream *)request->handle;
    if (status < 0 || stream->ended)
        drop(stream);
}

static void flush(struct stream *stream)
{
    const bool last = stream->closing && stream->holds == 0 && !stream->shut_down;
    struct buffer *bytes = stream->tls ? &stream->wire : &stream->out;
    if (is_dropped(stream) || stream->shut_down) {
        stream->out.size = stream->wire.size = 0;
    } else if (stream->tls) {
        tls_send(stream->tls, buffer_span(&stream->out), &stream->wire);
        stream->out.size = 0;
        if (last)
            tls_say_goodbye(stream->tls, &stream->wire);
    }
    if (bytes->size > 0)
        write_out(stream, bytes);
    if (last && !is_dropped(stream)) {
        stream->shut_down = true;
        stream->deadline_ms = uv_now(stream->handle.loop) + CLOSE_PATIENCE_MS;
        if (uv_shutdown(&stream->shutdown, socket_of(stream), on_shut_down) < 0)
            drop(stream);
    }
    pace_reading(stream);
}

/* Just before the loop sleeps, so that a batch of answers takes one write. */
static void flush_all(uv_prepare_t *handle)
{
    struct streams *set = handle->data;
    if (!set->unflushed)
        return;
    set->unflushed = false;
    for (struct stream *stream = set->first; stream; stream = stream->next)
        flush(stream);
}

void stream_send(struct stream *stream)
{
    stream->set->unflushed = true;
    /* An SCTP peer takes each write for one message. Others can begin on a long batch meanwhile. */
    const size_t enough = stream->transport == TRANSPORT_SCTP ? 1 : EARLY_WRITE_SIZE;
    if (stream->out.size >= enough && !stream->tls && !is_dropped(stream) && !stream->shut_down)
        write_out(stream, &stream->out);
}

void stream_hold(struct stream *stream)
{
    stream->holds++;
}

void stream_release(struct stream *stream)
{
    stream->set->unflushed = true;
    stream->holds--;
    free_if_unused(stream);
}

void stream_close(struct stream *stream)
{
    stream->closing = true;
    stream->set->unflushed = true;
}

bool stream_is_open(const struct stream *stream)
{
    return !stream->tls || tls_state(stream->tls) != TLS_SHAKING;
}

const struct patterns *stream_peer_names(const struct stream *stream)
{
    return stream->tls ? tls_peer_names(stream->tls) : NULL;
}

/* A handshake that is under way would be judged by the old certificates. */
bool stream_is_still_trusted(const struct stream *stream, struct error *why)
{
    if (!stream_is_open(stream))
        return FAIL(why, "the certificates were reloaded during its handshake");
    return !stream->tls || tls_client_still_trusted(stream->tls, stream->set->tls, why);
}

static void begin_handshake(struct stream *stream)
{
    struct streams *set = stream->set;
    const uint64_t now_ms = uv_now(stream->handle.loop);
    size_t under_way = 0;
    for (const struct stream *other = set->first; other; other = other->next)
        under_way += !other->closing && !stream_is_open(other);
    if (under_way >= MAX_HANDSHAKES ||
        !limiter_admit(&set->handshakes, &stream->remote, HANDSHAKES_PER_SECOND, 1000 * now_ms)) {
        turn_away(stream, "there are too many TLS handshakes");
        drop(stream);
        return;
    }
    stream->tls = tls_accept(set->tls);
    stream->deadline_ms = now_ms + HANDSHAKE_PATIENCE_MS;
}

static void on_connection(uv_stream_t *handle, int status)
{
    const struct listener *listener = (struct listener *)handle;
    struct streams *set = listener->set;
    int fd = -1;
    if (status < 0) {
        log_event(LOG_WARNING, "cannot accept a connection: %s", uv_strerror(status));
        return;
    }
    struct stream *stream = allocate(1, set->kind->size);
    *stream = (struct stream){.set = set, .next = set->first, .transport = listener->transport};
    set->first = stream;
    set->count++;
    uv_tcp_init(handle->loop, &stream->handle);
    if (uv_accept(handle, socket_of(stream)) < 0 ||
        uv_fileno((uv_handle_t *)&stream->handle, &fd) < 0) {
        drop(stream);
        return;
    }
    stream->local = socket_local_address(fd);
    stream->remote = socket_remote_address(fd);
    if (set->count > MAX_STREAMS)
        log_event(LOG_WARNING, "%s is turned away: the limit is %d connections",
                  ip_format(&stream->remote).text, MAX_STREAMS);
    if (set->count > MAX_STREAMS || !set->kind->opened(stream))
        drop(stream);
    else if (set->tls)
        begin_handshake(stream);
    pace_reading(stream);
}

void streams_open(struct streams *set, uv_loop_t *loop, const struct stream_kind *kind, void *owner)
{
    *set = (struct streams){.kind = kind, .owner = owner};
    uv_prepare_init(loop, &set->flusher);
    set->flusher.data = set;
    uv_prepare_start(&set->flusher, flush_all);
}

bool streams_listen(struct streams *set, struct endpoint *endpoint, enum transport transport,
                    struct error *error)
{
    const int fd = socket_listen(endpoint, transport, error);
    if (fd < 0)
        return false;
    if (transport == TRANSPORT_SCTP)
        socket_set_sctp_protocol(fd, set->kind->sctp_protocol);
    struct listener *listener = allocate(1, sizeof *listener);
    *listener = (struct listener){.set = set, .transport = transport, .next = set->listeners};
    set->listeners = listener;
    uv_tcp_init(set->flusher.loop, &listener->handle);
    int status = uv_tcp_open(&listener->handle, fd);
    if (status == 0)
        status = uv_listen((uv_stream_t *)&listener->handle, SOMAXCONN, on_connection);
    return status == 0 || FAIL(error, "cannot listen: %s", uv_strerror(status));
}

void streams_tick(struct streams *set)
{
    for (struct stream *stream = set->first; stream; stream = stream->next) {
        if (uv_now(set->flusher.loop) < stream->deadline_ms)
            continue;
        if (stream->shut_down)
            drop(stream);
        else if (!stream->closing && !stream_is_open(stream))
            turn_away(stream, "its TLS handshake takes too long");
    }
}

static void free_listener(uv_handle_t *handle)
{
    free(handle);
}

void streams_stop_listening(struct streams *set)
{
    for (; set->listeners; set->listeners = set->listeners->next)
        uv_close((uv_handle_t *)&set->listeners->handle, free_listener);
}

void streams_close(struct streams *set)
{
    streams_stop_listening(set);
    buffer_free(&set->arriving);
    limiter_free(&set->handshakes);
    uv_close((uv_handle_t *)&set->flusher, NULL);
}
