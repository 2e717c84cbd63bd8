#include "net/s6a/server.h"

#include "base/clock.h"
#include "base/memory.h"
#include "net/peer_log.h"
#include "proto/gx/codes.h"
#include "proto/gx/pcrf.h"
#include "proto/s6a/codes.h"

enum { CAPABILITIES_PATIENCE_MS = 10000, SCTP_PROTOCOL_DIAMETER = 46 };

struct s6a_job {
    struct job job;
    struct s6a_connection *connection;
    struct s6a_request request;
    struct s6a_reply reply;
    enum outcome outcome;
    struct vector lone_vector; /* more are allocated */
    uint8_t avps[];
};

static struct s6a_server *server_of(const struct s6a_connection *connection)
{
    return connection->stream.set->owner;
}

static void log_peer(enum log_level level, const struct s6a_connection *connection,
                     const char *what, const char *why)
{
    stream_log(&connection->stream, level, "s6a", connection->peer.name.host, what, why);
}

static void run_request(struct job *job, struct home *home)
{
    struct s6a_job *self = (struct s6a_job *)job;
    self->outcome = s6a_serve(&self->reply, home, &self->connection->peer, &self->request);
    job->delayed = home_must_delay(home, &self->request.auth);
}

static void request_done(struct job *job, bool stored)
{
    struct s6a_job *self = (struct s6a_job *)job;
    struct stream *stream = &self->connection->stream;
    metrics_count(server_of(self->connection)->services.metrics, METERED_S6A,
                  answer_of_outcome(self->outcome, stored), job->took_us);
    if (stored)
        s6a_write_reply(&stream->out, self->connection->peer.us, &self->request, &self->reply);
    else
        s6a_write_outage(&stream->out, self->connection->peer.us, &self->request);
    if (stored && self->outcome != OUTCOME_OK)
        log_event(LOG_INFO, "s6a: %s asked about %s: %s", self->connection->peer.name.host,
                  imsi_format(self->request.identity).text, outcome_text(self->outcome));
    stream_send(stream);
    stream_release(stream);
    s6a_reply_clear(&self->reply);
    if (self->reply.auth.vectors != &self->lone_vector)
        free(self->reply.auth.vectors);
    free(self);
}

static bool has_capacity(struct s6a_connection *connection, struct result *fault)
{
    struct s6a_server *server = server_of(connection);
    const char *why = admission_refusal(&server->admission, &server->services,
                                        connection->peer.rule, &connection->stream.remote);
    *fault = (struct result){.code = DIAMETER_TOO_BUSY, .message = why};
    return !why;
}

static void count_refusal(const struct s6a_connection *connection, enum metered interface,
                          const struct result *fault)
{
    enum answer_kind kind = ANSWERED_BAD_REQUEST;
    if (fault->code == DIAMETER_TOO_BUSY)
        kind = ANSWERED_BUSY;
    else if (fault->code == DIAMETER_AUTHORIZATION_REJECTED && !fault->experimental)
        kind = ANSWERED_REFUSED;
    metrics_count(server_of(connection)->services.metrics, interface, kind, 0);
}

static void take_request(struct s6a_connection *connection, const struct diameter_message *message)
{
    struct result fault;
    struct s6a_job *job = or_abort(malloc(sizeof *job + message->avps.size));
    *job = (struct s6a_job){.job = {.run = run_request, .done = request_done},
                            .connection = connection,
                            .request.message = *message};
    memcpy(job->avps, message->avps.data, message->avps.size);
    job->request.message.avps.data = job->avps;
    if (has_capacity(connection, &fault) &&
        s6a_read_request(&job->request, &connection->peer, &fault)) {
        job->job.from = &connection->stream.remote;
        job->job.about = job->request.identity;
        const unsigned count = job->request.auth.count;
        job->reply.auth.vectors =
            count > 1 ? allocate(count, sizeof(struct vector)) : &job->lone_vector;
        stream_hold(&connection->stream);
        worker_submit(server_of(connection)->services.worker, &job->job);
        return;
    }
    answer_write(&connection->stream.out, connection->peer.us, message, fault);
    count_refusal(connection, METERED_S6A, &fault);
    log_peer(LOG_WARNING, connection, "was refused a request", fault.message);
    free(job);
}

static void take_gx_request(struct s6a_connection *connection,
                            const struct diameter_message *message)
{
    struct result fault;
    struct gx_request request = {.message = *message};
    if (has_capacity(connection, &fault) && gx_read_request(&request, &connection->peer, &fault)) {
        policy_answer(&server_of(connection)->services, connection, &request);
        return;
    }
    gx_write_result(&connection->stream.out, connection->peer.us, message, fault);
    count_refusal(connection, METERED_GX, &fault);
    log_peer(LOG_WARNING, connection, "was refused a Gx request", fault.message);
}

static void take_message(struct s6a_connection *connection, enum frame frame,
                         const struct diameter_message *message)
{
    struct stream *stream = &connection->stream;
    struct error why;
    switch (peer_receive(&connection->peer, frame, message, &stream->out, &why)) {
    case PEER_HANDLED:
        break;
    case PEER_OPENED:
        log_peer(LOG_INFO, connection, "is connected",
                 stream->tls ? "TLS" : transport_name(stream->transport));
        break;
    case PEER_REQUEST:
        if (message->application == APPLICATION_GX)
            take_gx_request(connection, message);
        else
            take_request(connection, message);
        break;
    case PEER_ANSWER:
        /* With the E flag it is a relay's word that the request did not arrive. */
        if (message->command == COMMAND_CANCEL_LOCATION && !(message->flags & FLAG_ERROR))
            outbox_take_answer(server_of(connection)->outbox, stream, message->hop_by_hop);
        break;
    case PEER_REFUSED:
        log_peer(LOG_WARNING, connection, "is turned away", why.text);
        stream_close(stream);
        break;
    case PEER_LEFT:
        stream_close(stream);
        break;
    }
    stream_send(stream);
}

static size_t receive(struct stream *stream, struct span bytes)
{
    struct s6a_connection *connection = (struct s6a_connection *)stream;
    size_t used = 0;
    while (!stream->closing) {
        struct diameter_message message;
        const enum frame frame =
            diameter_read(&message, (struct span){bytes.data + used, bytes.size - used});
        if (frame == FRAME_PARTIAL)
            return used;
        take_message(connection, frame, &message);
        used += diameter_size(&message);
        connection->heard_ms = uv_now(stream->handle.loop);
        connection->watchdog_sent = false;
    }
    return bytes.size;
}

static bool opened(struct stream *stream)
{
    struct s6a_connection *connection = (struct s6a_connection *)stream;
    const struct s6a_server *server = server_of(connection);
    connection->peer = (struct diameter_peer){.us = &server->us,
                                              .rules = &server->services.config->s6a.peers,
                                              .local = stream->local,
                                              .remote = stream->remote};
    connection->heard_ms = uv_now(stream->handle.loop);
    if (peer_rules_find(connection->peer.rules, &stream->remote, NULL))
        return true;
    log_peer(LOG_WARNING, connection, "is turned away", "its address is not under s6a.peers");
    return false;
}

static void secured(struct stream *stream)
{
    struct diameter_peer *peer = &((struct s6a_connection *)stream)->peer;
    peer->secure = true;
    peer->certified = stream_peer_names(stream);
}

static void closed(struct stream *stream)
{
    const struct s6a_connection *connection = (struct s6a_connection *)stream;
    if (connection->peer.rule)
        log_peer(LOG_INFO, connection, "is disconnected", "");
}

static const char *host_of(const struct stream *stream)
{
    const struct diameter_peer *peer = &((const struct s6a_connection *)stream)->peer;
    return peer->rule ? peer->name.host : NULL;
}

static uint64_t write_cancellation(struct stream *stream, const struct node_name *to,
                                   const struct cancellation *cancellation)
{
    struct s6a_server *server = stream->set->owner;
    s6a_write_cancellation(&stream->out, &server->us, ++server->last_id, to, cancellation);
    return server->last_id;
}

static bool listen_on(struct s6a_server *server, struct endpoint endpoint, struct error *error)
{
    /* RFC 6733 wants DTLS there, which we lack, and SCTP in the clear would be a way round. */
    const bool sctp =
        server->services.config->s6a.sctp && !server->streams.tls && kernel_has_sctp();
    if (!streams_listen(&server->streams, &endpoint, TRANSPORT_TCP, error) ||
        (sctp && !streams_listen(&server->streams, &endpoint, TRANSPORT_SCTP, error)))
        return false;
    log_event(LOG_INFO, "s6a: listening on %s port %u over TCP%s", endpoint.host, endpoint.port,
              sctp                  ? " and SCTP"
              : server->streams.tls ? " with TLS"
                                    : "");
    return true;
}

static bool start(void *self, const struct services *services, struct error *error)
{
    static const struct stream_kind kind = {.name = "s6a",
                                            .size = sizeof(struct s6a_connection),
                                            .sctp_protocol = SCTP_PROTOCOL_DIAMETER,
                                            .opened = opened,
                                            .secured = secured,
                                            .receive = receive,
                                            .closed = closed};
    static const struct courier courier = {host_of, write_cancellation};
    const struct s6a_config *config = &services->config->s6a;
    struct s6a_server *server = self;
    server->services = *services;
    server->us = (struct diameter_node){config->origin_host, config->origin_realm, APPLICATION_S6A,
                                        (uint32_t)clock_now(), APPLICATION_GX};
    server->outbox = outbox_new(services->worker, &server->streams, &courier);
    streams_open(&server->streams, services->loop, &kind, server);
    server->streams.tls = services->tls->s6a;
    services->metrics->connections[METERED_S6A] = &server->streams.count;
    for (size_t i = 0; i < config->listen.count; i++)
        if (!listen_on(server, config->listen.items[i], error))
            return false;
    return true;
}

/* RFC 3539 3.4.1: after one silent interval a watchdog, and after two more the end. */
static void watch(struct s6a_server *server, struct s6a_connection *connection)
{
    const uint64_t interval_ms = UINT64_C(1000) * server->services.config->s6a.watchdog;
    const uint64_t silent_ms = uv_now(server->services.loop) - connection->heard_ms;
    const bool open = connection->peer.rule != NULL;
    if (silent_ms > (open ? 3 * interval_ms : CAPABILITIES_PATIENCE_MS)) {
        log_peer(LOG_WARNING, connection, "is dropped", "it is silent, or does not read");
        stream_close(&connection->stream);
    } else if (open && silent_ms > interval_ms && !connection->watchdog_sent) {
        connection->watchdog_sent = true;
        watchdog_write(&connection->stream.out, &server->us, ++server->last_id);
        stream_send(&connection->stream);
    }
}

static void tick(void *self)
{
    struct s6a_server *server = self;
    streams_tick(&server->streams);
    for (struct stream *stream = server->streams.first; stream; stream = stream->next)
        if (!stream->closing)
            watch(server, (struct s6a_connection *)stream);
    outbox_poll(server->outbox);
}

/* A peer that is asked to disconnect may do so at once, and miss the answers that it is owed. */
static void take_leave(struct s6a_connection *connection, enum disconnect_cause cause)
{
    struct s6a_server *server = server_of(connection);
    if (connection->peer.rule && connection->stream.holds == 0)
        disconnect_write(&connection->stream.out, &server->us, ++server->last_id, cause);
    stream_send(&connection->stream);
    stream_close(&connection->stream);
}

static bool rejudge(struct diameter_peer *peer, struct error *why)
{
    const struct peer_rule *rule =
        peer_rules_find(peer->rules, &peer->remote, peer->rule ? peer->name.host : NULL);
    if (rule && peer->rule)
        peer->rule = rule;
    return rule || FAIL(why, "it is no longer under s6a.peers");
}

static bool reload(void *self, struct error *error)
{
    const struct s6a_server *server = self;
    for (struct stream *stream = server->streams.first; stream; stream = stream->next) {
        struct s6a_connection *connection = (struct s6a_connection *)stream;
        if (stream->closing ||
            (stream_is_still_trusted(stream, error) && rejudge(&connection->peer, error)))
            continue;
        log_peer(LOG_WARNING, connection, "is dropped", error->text);
        take_leave(connection, DISCONNECT_NOT_NEEDED);
    }
    return true;
}

static bool stop(void *self)
{
    struct s6a_server *server = self;
    server->admission.stopping = true;
    streams_stop_listening(&server->streams);
    streams_tick(&server->streams);
    for (struct stream *stream = server->streams.first; stream; stream = stream->next)
        if (!stream->closing && stream->holds == 0)
            take_leave((struct s6a_connection *)stream, DISCONNECT_REBOOTING);
    return server->streams.count == 0;
}

static void close_server(void *self)
{
    struct s6a_server *server = self;
    streams_close(&server->streams);
    limiter_free(&server->admission.limiter);
    outbox_free(server->outbox);
}

const struct interface s6a_interface = {
    .name = "s6a",
    .endpoints_at = offsetof(struct config, s6a.listen),
    .default_port = S6A_PORT,
    .size = sizeof(struct s6a_server),
    .start = start,
    .tick = tick,
    .reload = reload,
    .stop = stop,
    .close = close_server,
};
