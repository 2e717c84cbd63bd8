/* The 5G service interfaces: who may ask, and a request's way through the threads. */
#include "net/interface.h"
#include "net/limiter.h"
#include "net/peer_log.h"
#include "net/sbi/curves.h"
#include "net/sbi/notices.h"
#include "net/sbi/nrf.h"
#include "proto/sbi/service.h"

struct sbi_server {
    struct services services;
    struct streams streams;
    struct limiter limiter;
    struct notices *notices;
    struct curves curves;
    struct nrf *nrf;
    struct sbi_service service; /* the worker's */
};

static struct sbi_server *server_of(const struct exchange *exchange)
{
    return exchange->connection->stream.set->owner;
}

static void refuse(struct exchange *exchange, unsigned status, const char *cause, const char *why)
{
    sbi_response_free(&exchange->response);
    sbi_problem(&exchange->response, status, cause, why);
    http2_respond(exchange);
}

static void shed(struct exchange *exchange)
{
    exchange->shed = true;
    refuse(exchange, 503, "NF_CONGESTION", "the server is busy");
}

static void run_request(struct job *job, struct home *home)
{
    struct exchange *exchange = (struct exchange *)job;
    sbi_serve(&(struct sbi_call){&server_of(exchange)->service, home, &exchange->request,
                                 &exchange->response});
    job->delayed = exchange->response.delayed;
}

static void request_done(struct job *job, bool stored);

/* The rule is taken afresh for each visit to the worker, since SIGHUP may have replaced it. */
static void submit(struct exchange *exchange)
{
    exchange->request.peer = exchange->connection->peer;
    if (!exchange->request.peer) {
        refuse(exchange, 403, NULL, "this peer is no longer served");
        return;
    }
    exchange->job = (struct job){.run = run_request,
                                 .done = request_done,
                                 .from = &exchange->request.remote,
                                 .about = exchange->request.revealed};
    worker_submit(server_of(exchange)->services.worker, &exchange->job);
    if (!exchange->first_submitted_us)
        exchange->first_submitted_us = exchange->job.submitted_us;
}

static void request_done(struct job *job, bool stored)
{
    struct exchange *exchange = (struct exchange *)job;
    struct sbi_server *server = server_of(exchange);
    if (!stored) {
        refuse(exchange, 503, NULL, outcome_text(OUTCOME_TRY_LATER));
    } else if (exchange->request.suci_stage != SUCI_TO_OPEN) {
        if (exchange->response.status >= 400)
            log_event(LOG_INFO, "sbi: %s was refused: %.*s",
                      ip_format(&exchange->request.remote).text, (int)exchange->response.body.size,
                      exchange->response.body.data);
        http2_respond(exchange);
    } else if (exchange->closed || !curves_submit(&server->curves, exchange)) {
        shed(exchange);
    }
}

static void take(struct exchange *exchange)
{
    struct sbi_server *server = server_of(exchange);
    struct sbi_request *request = &exchange->request;
    if (worker_backlog(server->services.worker) >= WORKER_BACKLOG_LIMIT)
        shed(exchange);
    else if (!limiter_admit(&server->limiter, &request->remote,
                            peer_rate(exchange->connection->peer->rate, &request->remote),
                            1000 * uv_now(server->services.loop)))
        refuse(exchange, 429, "NF_CONGESTION_RISK", "this peer is over its rate");
    else if (sbi_route(request, &exchange->response))
        submit(exchange);
    else
        http2_respond(exchange);
}

static const struct peer_rule *find_rule(const struct stream *stream)
{
    const struct sbi_server *server = stream->set->owner;
    return peer_rules_find_named(&server->services.config->sbi.peers, &stream->remote,
                                 stream_peer_names(stream));
}

static void begin_session(struct stream *stream)
{
    const struct sbi_server *server = stream->set->owner;
    struct http2_connection *connection = (struct http2_connection *)stream;
    connection->take = take;
    connection->metrics = server->services.metrics;
    connection->peer = find_rule(stream);
    if (connection->peer) {
        http2_open(connection);
        return;
    }
    stream_log(stream, LOG_WARNING, "sbi", "", "is turned away",
               "no name in its certificate is a host under sbi.peers");
    stream_close(stream);
}

static bool opened(struct stream *stream)
{
    const struct sbi_server *server = stream->set->owner;
    if (!peer_rules_find(&server->services.config->sbi.peers, &stream->remote, NULL)) {
        stream_log(stream, LOG_WARNING, "sbi", "", "is turned away",
                   "its address is not under sbi.peers");
        return false;
    }
    if (!stream->set->tls)
        begin_session(stream);
    return true;
}

static bool start(void *self, const struct services *services, struct error *error)
{
    static const struct stream_kind kind = {.name = "sbi",
                                            .size = sizeof(struct http2_connection),
                                            .opened = opened,
                                            .secured = begin_session,
                                            .receive = http2_receive,
                                            .closed = http2_free};
    struct sbi_server *server = self;
    struct endpoints listen = services->config->sbi.listen;
    server->services = *services;
    server->notices = notices_new(services);
    sbi_service_open(&server->service, services->config, SPAN_OF(services->master->sealing.b));
    curves_open(&server->curves, services->loop, submit);
    streams_open(&server->streams, services->loop, &kind, server);
    server->streams.tls = services->tls->sbi;
    services->metrics->connections[METERED_SBI] = &server->streams.count;
    for (struct endpoint *at = listen.items; at < listen.items + listen.count; at++) {
        if (!streams_listen(&server->streams, at, TRANSPORT_TCP, error))
            return false;
        log_event(LOG_INFO, "sbi: listening on %s port %u over TCP%s", at->host, at->port,
                  server->streams.tls ? " with TLS" : "");
    }
    server->nrf = nrf_start(services->config, listen.items[0], services->tls->sbi_calls,
                            SPAN_OF(services->master->sealing.b));
    return true;
}

/* Only answers count as life, so neither a trickle of bytes nor pings keep a connection. */
static void watch(const struct sbi_server *server, struct http2_connection *connection)
{
    const uint64_t idle_ms = uv_now(server->services.loop) - connection->served_ms;
    if (connection->stream.holds > 0 ||
        idle_ms <= UINT64_C(1000) * server->services.config->sbi.idle_timeout)
        return;
    if (connection->exchanges)
        log_event(LOG_WARNING,
                  "sbi: %s is dropped: it does not finish its requests, or does not read",
                  ip_format(&connection->stream.remote).text);
    http2_end(connection);
}

static void tick(void *self)
{
    struct sbi_server *server = self;
    streams_tick(&server->streams);
    for (struct stream *stream = server->streams.first; stream; stream = stream->next)
        if (!stream->closing && stream_is_open(stream))
            watch(server, (struct http2_connection *)stream);
    notices_poll(server->notices);
}

static bool reload(void *self, struct error *error)
{
    const struct sbi_server *server = self;
    for (struct stream *stream = server->streams.first; stream; stream = stream->next) {
        struct http2_connection *connection = (struct http2_connection *)stream;
        error_set(error, "it is no longer under sbi.peers");
        connection->peer = stream_is_still_trusted(stream, error) ? find_rule(stream) : NULL;
        if (connection->peer || stream->closing)
            continue;
        stream_log(stream, LOG_WARNING, "sbi", "", "is dropped", error->text);
        http2_end(connection);
    }
    return true;
}

static bool stop(void *self)
{
    struct streams *streams = &((struct sbi_server *)self)->streams;
    streams_stop_listening(streams);
    for (struct stream *stream = streams->first; stream; stream = stream->next)
        if (!stream->closing)
            http2_end((struct http2_connection *)stream);
    streams_tick(streams);
    return notices_stop(((struct sbi_server *)self)->notices) && streams->count == 0;
}

static void close_server(void *self)
{
    struct sbi_server *server = self;
    nrf_stop(server->nrf);
    streams_close(&server->streams);
    curves_close(&server->curves);
    notices_free(server->notices);
    limiter_free(&server->limiter);
    sbi_service_close(&server->service);
}

const struct interface sbi_interface = {
    .name = "sbi",
    .endpoints_at = offsetof(struct config, sbi.listen),
    .default_port = SBI_PORT,
    .size = sizeof(struct sbi_server),
    .start = start,
    .tick = tick,
    .reload = reload,
    .stop = stop,
    .close = close_server,
};
