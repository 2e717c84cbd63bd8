/* The connections of MSCs and SGSNs. */
#include "net/gsup/server.h"

#include "net/peer_log.h"

enum { NAME_PATIENCE_MS = 10000, INSERTION_PATIENCE_MS = 10000, PING_AFTER_MS = 30000 };
enum { LAST_PATIENCE_MS = 1000 };

static void log_peer(enum log_level level, const struct gsup_connection *connection,
                     const char *what, const char *why)
{
    stream_log(&connection->stream, level, "gsup", gsup_peer_name(&connection->peer), what, why);
}

static void turn_away(struct gsup_connection *connection, const char *why)
{
    log_peer(LOG_WARNING, connection, "is turned away", why);
    stream_close(&connection->stream);
}

static const char *host_of(const struct stream *stream)
{
    const struct gsup_peer *peer = &((const struct gsup_connection *)stream)->peer;
    return peer->rule ? peer->node : NULL;
}

/* GSUP numbers no requests. */
static uint64_t ticket_of(struct imsi imsi, enum gsup_domain domain)
{
    return imsi.packed << 2 | domain;
}

static uint64_t write_cancellation(struct stream *stream, const struct node_name *to,
                                   const struct cancellation *cancellation)
{
    const enum gsup_domain domain = gsup_domain_of(&cancellation->was);
    (void)to;
    /* A success that came after the cancellation would undo it. */
    gsup_finish_update((struct gsup_connection *)stream, cancellation->was.identity, domain,
                       GSUP_NETWORK_FAILURE);
    gsup_write_cancellation(&stream->out, cancellation);
    return ticket_of(cancellation->was.identity, domain);
}

/* An error ends a cancellation too: that is how a node says that it has forgotten the IMSI. */
static void take_answer(struct gsup_connection *connection, const struct gsup_message *message)
{
    struct outbox *outbox = gsup_server_of(connection)->outbox;
    const enum gsup_domain domain = gsup_find_byte(message->elements, GSUP_IE_DOMAIN);
    if (message->procedure == GSUP_INSERT_DATA)
        gsup_finish_update(connection, message->imsi, domain,
                           message->role == GSUP_RESULT ? GSUP_NO_CAUSE : GSUP_NETWORK_FAILURE);
    if (message->procedure != GSUP_CANCEL)
        return;
    if (domain == GSUP_PS ||
        !outbox_take_answer(outbox, &connection->stream, ticket_of(message->imsi, GSUP_CS)))
        outbox_take_answer(outbox, &connection->stream, ticket_of(message->imsi, GSUP_PS));
}

static void take_message(struct gsup_connection *connection, const struct gsup_message *message)
{
    if (message->role == GSUP_REQUEST)
        gsup_take_request(connection, message);
    else if (message->role != GSUP_REPORT)
        take_answer(connection, message);
    else if (message->procedure == GSUP_SEND_AUTH_INFO)
        log_peer(LOG_INFO, connection, "reports a failed authentication",
                 imsi_format(message->imsi).text);
}

static void take_control(struct gsup_connection *connection, const struct ipa_frame *frame)
{
    struct stream *stream = &connection->stream;
    const struct gsup_config *config = &gsup_server_of(connection)->services.config->gsup;
    struct error why;
    if (frame->kind == IPA_PING || frame->kind == IPA_ID_ACK)
        ipa_write_control(&stream->out, frame->kind == IPA_PING ? IPA_PONG : IPA_ID_ACK);
    /* The first name stays, since the worker may be reading it. */
    if (frame->kind != IPA_ID_RESPONSE || connection->peer.rule)
        return;
    if (gsup_peer_identify(&connection->peer, frame->body, config, &stream->remote, &why))
        log_peer(LOG_INFO, connection, "is connected", "");
    else
        turn_away(connection, why.text);
}

static size_t receive(struct stream *stream, struct span bytes)
{
    struct gsup_connection *connection = (struct gsup_connection *)stream;
    size_t used = 0;
    while (!stream->closing) {
        struct ipa_frame frame;
        struct gsup_message message;
        const size_t size = ipa_read(&frame, (struct span){bytes.data + used, bytes.size - used});
        if (size == 0)
            break;
        used += size;
        if (gsup_read(&message, &frame))
            take_message(connection, &message);
        else if (frame.stream == IPA_STREAM_CONTROL)
            take_control(connection, &frame);
        else if (frame.stream != IPA_STREAM_OSMOCOM)
            turn_away(connection, "it does not speak GSUP over IPA");
    }
    if (used > 0 && connection->peer.rule) {
        connection->heard_ms = uv_now(stream->handle.loop);
        connection->pinged = false;
    }
    stream_send(stream);
    return stream->closing ? bytes.size : used;
}

static bool opened(struct stream *stream)
{
    struct gsup_connection *connection = (struct gsup_connection *)stream;
    const struct config *config = gsup_server_of(connection)->services.config;
    if (!peer_rules_find(&config->gsup.peers, &stream->remote, NULL)) {
        turn_away(connection, "its address is not under gsup.peers");
        return false;
    }
    connection->heard_ms = uv_now(stream->handle.loop);
    ipa_write_id_request(&stream->out);
    stream_send(stream);
    return true;
}

static void closed(struct stream *stream)
{
    struct gsup_connection *connection = (struct gsup_connection *)stream;
    gsup_expire_updates(connection, UINT64_MAX);
    if (connection->peer.rule)
        log_peer(LOG_INFO, connection, "is disconnected", "");
}

static bool start(void *self, const struct services *services, struct error *error)
{
    static const struct stream_kind kind = {.name = "gsup",
                                            .size = sizeof(struct gsup_connection),
                                            .opened = opened,
                                            .receive = receive,
                                            .closed = closed};
    static const struct courier courier = {host_of, write_cancellation};
    const struct endpoints *listen = &services->config->gsup.listen;
    struct gsup_server *server = self;
    server->services = *services;
    server->outbox = outbox_new(services->worker, &server->streams, &courier);
    streams_open(&server->streams, services->loop, &kind, server);
    services->metrics->connections[METERED_GSUP] = &server->streams.count;
    for (size_t i = 0; i < listen->count; i++) {
        struct endpoint endpoint = listen->items[i];
        if (!streams_listen(&server->streams, &endpoint, TRANSPORT_TCP, error))
            return false;
        log_event(LOG_INFO, "gsup: listening on %s port %u", endpoint.host, endpoint.port);
    }
    return true;
}

static void watch(struct gsup_connection *connection, uint64_t now_ms)
{
    const uint64_t silent_ms = now_ms - connection->heard_ms;
    if (now_ms > INSERTION_PATIENCE_MS)
        gsup_expire_updates(connection, now_ms - INSERTION_PATIENCE_MS);
    if (silent_ms > (connection->peer.rule ? 3 * PING_AFTER_MS : NAME_PATIENCE_MS)) {
        log_peer(LOG_WARNING, connection, "is dropped", "it is silent, or does not read");
        stream_close(&connection->stream);
    } else if (silent_ms > PING_AFTER_MS && !connection->pinged) {
        connection->pinged = true;
        ipa_write_control(&connection->stream.out, IPA_PING);
        stream_send(&connection->stream);
    }
}

static void tick(void *self)
{
    struct gsup_server *server = self;
    streams_tick(&server->streams);
    for (struct stream *stream = server->streams.first; stream; stream = stream->next)
        if (!stream->closing)
            watch((struct gsup_connection *)stream, uv_now(server->services.loop));
    outbox_poll(server->outbox);
}

static bool reload(void *self, struct error *error)
{
    const struct gsup_server *server = self;
    (void)error;
    for (struct stream *stream = server->streams.first; stream; stream = stream->next) {
        struct gsup_connection *connection = (struct gsup_connection *)stream;
        struct gsup_peer *peer = &connection->peer;
        const struct peer_rule *rule =
            peer_rules_find(&server->services.config->gsup.peers, &stream->remote,
                            peer->rule ? gsup_peer_name(peer) : NULL);
        if (rule && peer->rule)
            peer->rule = rule;
        if (rule || stream->closing)
            continue;
        log_peer(LOG_WARNING, connection, "is dropped", "it is no longer under gsup.peers");
        stream_close(stream);
    }
    return true;
}

/* A location update that is under way gets a moment for the peer's part of it. */
static bool stop(void *self)
{
    struct gsup_server *server = self;
    server->admission.stopping = true;
    streams_stop_listening(&server->streams);
    streams_tick(&server->streams);
    for (struct stream *stream = server->streams.first; stream; stream = stream->next) {
        struct gsup_connection *connection = (struct gsup_connection *)stream;
        if (stream->closing || stream->holds > 0)
            continue;
        gsup_expire_updates(connection, uv_now(server->services.loop) - LAST_PATIENCE_MS);
        if (!connection->first_update)
            stream_close(stream);
    }
    return server->streams.count == 0;
}

static void close_server(void *self)
{
    struct gsup_server *server = self;
    streams_close(&server->streams);
    limiter_free(&server->admission.limiter);
    outbox_free(server->outbox);
}

const struct interface gsup_interface = {
    .name = "gsup",
    .endpoints_at = offsetof(struct config, gsup.listen),
    .default_port = GSUP_PORT,
    .size = sizeof(struct gsup_server),
    .start = start,
    .tick = tick,
    .reload = reload,
    .stop = stop,
    .close = close_server,
};
