/* RADIUS over UDP: who may ask, retransmissions, and the exchanges that are under way. */
#include <inttypes.h>

#include "base/log.h"
#include "base/memory.h"
#include "base/secret.h"
#include "net/datagrams.h"
#include "net/interface.h"
#include "net/limiter.h"
#include "net/radius/memory.h"
#include "net/sockets.h"

enum drop { DROP_STRANGER, DROP_MALFORMED, DROP_FORGED, DROP_BUSY, DROP_COUNT };

static const char exchange_is_over[] = "its exchange has ended or expired";

static const char *const drop_reasons[DROP_COUNT] = {
    [DROP_STRANGER] = "its address is not under radius.clients",
    [DROP_MALFORMED] = "it is malformed, or no request that we take",
    [DROP_FORGED] = "its Message-Authenticator is missing or wrong; is the secret the same?",
    [DROP_BUSY] = "the client is over its rate, or the server is busy",
};

struct radius_server {
    struct services services;
    struct datagrams sockets;
    struct limiter limiter;
    struct rng rng;
    struct radius_memory memory;
    bool shared; /* with other nodes, so that only the worker knows the exchanges */
    uint64_t drops[DROP_COUNT];
    struct eap_server eap; /* the worker's */
};

/* It works on a copy of the exchange, so a failed commit leaves that for the retransmission. */
struct radius_job {
    struct job job;
    struct radius_server *server;
    struct sender sender;
    struct request_key key;
    struct access_request request;
    enum eap_verdict verdict;
    const char *refusal; /* why, if it never reached EAP */
    struct buffer answer;
    uint8_t datagram[];
};

static uint64_t now_ms(const struct radius_server *server)
{
    return uv_now(server->services.loop);
}

static struct recall on_the_loop(struct radius_server *server)
{
    return (struct recall){&server->memory, NULL, now_ms(server)};
}

static void drop(struct radius_server *server, const struct ip_address *from, enum drop reason)
{
    static const enum answer_kind kinds[DROP_COUNT] = {[DROP_STRANGER] = ANSWERED_REFUSED,
                                                       [DROP_MALFORMED] = ANSWERED_BAD_REQUEST,
                                                       [DROP_FORGED] = ANSWERED_REFUSED,
                                                       [DROP_BUSY] = ANSWERED_BUSY};
    metrics_count(server->services.metrics, METERED_RADIUS, kinds[reason], 0);
    log_event(LOG_WARNING, "radius: dropped a packet from %s (%" PRIu64 " so far): %s",
              ip_format(from).text, ++server->drops[reason], drop_reasons[reason]);
}

static void run_request(struct job *job, struct home *home)
{
    struct radius_job *self = (struct radius_job *)job;
    const struct eap_result result =
        access_serve(&self->answer, &self->server->eap, home, &self->request);
    self->verdict = result.verdict;
    job->delayed = result.delayed;
}

/* Another node may have begun the exchange, or have answered this very request. */
static void run_shared_request(struct job *job, struct home *home)
{
    struct radius_job *self = (struct radius_job *)job;
    struct access_request *request = &self->request;
    const struct recall recall = {&self->server->memory, home->context.state,
                                  1000 * (uint64_t)home->context.now};
    const struct span state = radius_find(&request->packet, RADIUS_STATE);
    recall_drop_old(recall);
    const struct kept_answer *answered = answer_find(recall, &self->key);
    const struct kept_exchange *kept = exchange_find(recall, state, request->client);
    if (answered) {
        write_bytes(&self->answer, answered->bytes, answered->size);
        self->verdict = answered->result.verdict;
        self->refusal = "it was before, by another node";
        job->delayed = answered->result.delayed;
        return;
    }
    if (state.data && !kept) {
        const bool fits =
            access_answer_bare(&self->answer, ACCESS_REJECT, &request->packet, request->secret);
        self->verdict = fits ? EAP_REJECT : EAP_IGNORE;
        self->refusal = exchange_is_over;
        return;
    }
    if (kept) {
        request->id = kept->id;
        request->exchange = kept->exchange;
    }
    run_request(job, home);
    if (self->verdict == EAP_IGNORE)
        return;
    exchange_settle(recall, request, self->verdict);
    answer_keep(recall, &self->key, (struct eap_result){self->verdict, job->delayed},
                buffer_span(&self->answer));
}

static void log_refusal(const struct request_key *key, const char *why)
{
    log_event(LOG_INFO, "radius: %s was refused: %s", ip_format(&key->address).text, why);
}

static void log_rejection(const struct radius_job *job)
{
    const struct eap_exchange *exchange = &job->request.exchange;
    if (job->refusal)
        log_refusal(&job->key, job->refusal);
    else
        log_event(LOG_INFO, "radius: %s asked about %s: %s", ip_format(&job->key.address).text,
                  exchange->subject.packed && !exchange->revealed
                      ? imsi_format(exchange->subject).text
                      : "a concealed or unknown identity",
                  exchange->failure);
}

/* RADIUS's transient error is silence: the client asks again, or asks another server. */
static void request_done(struct job *job, bool stored)
{
    struct radius_job *self = (struct radius_job *)job;
    struct radius_server *server = self->server;
    const enum answer_kind kind = self->verdict == EAP_IGNORE   ? ANSWERED_BAD_REQUEST
                                  : self->verdict == EAP_REJECT ? ANSWERED_REFUSED
                                                                : ANSWERED_OK;
    metrics_count(server->services.metrics, METERED_RADIUS, stored ? kind : ANSWERED_UNAVAILABLE,
                  job->took_us);
    if (stored && self->verdict != EAP_IGNORE) {
        if (!server->shared)
            exchange_settle(on_the_loop(server), &self->request, self->verdict);
        if (self->verdict == EAP_REJECT)
            log_rejection(self);
        answer_keep(on_the_loop(server), &self->key, (struct eap_result){0},
                    buffer_span(&self->answer));
        datagram_send(&self->sender, buffer_span(&self->answer));
    } else {
        struct kept_exchange *kept =
            exchange_find(on_the_loop(server), SPAN_OF(self->request.id.b), self->request.client);
        if (kept)
            kept->busy = false;
        answer_forget(on_the_loop(server), &self->key);
    }
    buffer_free(&self->answer);
    release(self, sizeof *self);
}

static void submit(struct radius_server *server, const struct sender *sender,
                   const struct request_key *key, const struct access_request *request)
{
    const struct span whole = request->packet.whole;
    struct radius_job *job = allocate(1, sizeof *job + whole.size);
    job->job = (struct job){.run = server->shared ? run_shared_request : run_request,
                            .done = request_done,
                            .from = &job->key.address};
    job->server = server;
    job->sender = *sender;
    job->key = *key;
    job->request = *request;
    memcpy(job->datagram, whole.data, whole.size);
    radius_read(&job->request.packet, (struct span){job->datagram, whole.size});
    answer_keep(on_the_loop(server), key, (struct eap_result){0}, (struct span){0});
    worker_submit(server->services.worker, &job->job);
}

static void answer_bare(const struct sender *sender, const struct access_request *request,
                        enum radius_code code)
{
    struct buffer out = {0};
    if (access_answer_bare(&out, code, &request->packet, request->secret))
        datagram_send(sender, buffer_span(&out));
    buffer_free(&out);
}

static void take_new_request(struct radius_server *server, const struct sender *sender,
                             const struct request_key *key, struct access_request *request)
{
    const struct span state = radius_find(&request->packet, RADIUS_STATE);
    struct kept_exchange *kept = exchange_find(on_the_loop(server), state, request->client);
    const bool has_eap = radius_find(&request->packet, RADIUS_EAP_MESSAGE).data != NULL;
    if (!has_eap || (state.data && !kept && !server->shared)) {
        log_refusal(key, has_eap ? exchange_is_over : "only EAP is served");
        metrics_count(server->services.metrics, METERED_RADIUS, ANSWERED_REFUSED, 0);
        answer_bare(sender, request, ACCESS_REJECT);
        return;
    }
    if (kept && kept->busy)
        return;
    if (kept) {
        kept->busy = true;
        request->id = kept->id;
        request->exchange = kept->exchange;
    } else {
        rng_fill(&server->rng, request->id.b, sizeof request->id.b);
    }
    submit(server, sender, key, request);
    wipe(&request->exchange, sizeof request->exchange);
}

static void take_request(struct radius_server *server, const struct sender *sender,
                         struct access_request *request)
{
    struct request_key key = {.address = ip_of_socket(&sender->name)};
    memcpy(key.port, &((const struct sockaddr_in *)&sender->name)->sin_port, sizeof key.port);
    memcpy(key.signature, radius_find(&request->packet, RADIUS_MESSAGE_AUTHENTICATOR).data,
           sizeof key.signature);
    const struct kept_answer *kept = answer_find(on_the_loop(server), &key);
    if (kept) {
        if (kept->size > 0)
            datagram_send(sender, (struct span){kept->bytes, kept->size});
    } else if (worker_backlog(server->services.worker) >= WORKER_BACKLOG_LIMIT ||
               !limiter_admit(&server->limiter, &key.address,
                              peer_rate(request->client->rate, &key.address),
                              1000 * now_ms(server))) {
        drop(server, &key.address, DROP_BUSY);
    } else {
        take_new_request(server, sender, &key, request);
    }
}

static void receive(void *owner, const struct sender *sender, struct span datagram)
{
    struct radius_server *server = owner;
    const struct radius_config *config = &server->services.config->radius;
    const struct ip_address from = ip_of_socket(&sender->name);
    size_t index = 0;
    while (index < config->client_count &&
           !network_contains(&config->clients[index].network, &from))
        index++;
    if (index == config->client_count) {
        drop(server, &from, DROP_STRANGER);
        return;
    }
    struct access_request request = {.client = &config->clients[index],
                                     .secret = {span_of_text(config->clients[index].secret)}};
    const struct radius_packet *packet = &request.packet;
    if (!radius_read(&request.packet, datagram) ||
        (packet->code != ACCESS_REQUEST && packet->code != STATUS_SERVER))
        drop(server, &from, DROP_MALFORMED);
    else if (!radius_request_is_authentic(packet, request.secret))
        drop(server, &from, DROP_FORGED);
    else if (packet->code == STATUS_SERVER) /* RFC 5997 */
        answer_bare(sender, &request, ACCESS_ACCEPT);
    else
        take_request(server, sender, &request);
}

static bool start(void *self, const struct services *services, struct error *error)
{
    const struct radius_config *config = &services->config->radius;
    struct radius_server *server = self;
    server->services = *services;
    server->sockets = (struct datagrams){.receive = receive, .owner = server};
    server->shared = services->config->database[0] != '\0';
    radius_memory_open(&server->memory, config);
    eap_server_open(&server->eap, &services->config->eap, SPAN_OF(services->master->sealing.b));
    for (size_t i = 0; i < config->listen.count; i++) {
        struct endpoint endpoint = config->listen.items[i];
        const int fd = socket_listen(&endpoint, TRANSPORT_UDP, error);
        if (fd < 0)
            return false;
        datagrams_add(&server->sockets, services->loop, fd);
        log_event(LOG_INFO, "radius: listening on %s port %u over UDP", endpoint.host,
                  endpoint.port);
    }
    return true;
}

static void tick(void *self)
{
    recall_drop_old(on_the_loop(self));
}

static bool stop(void *self)
{
    datagrams_stop_reading(&((struct radius_server *)self)->sockets);
    return true;
}

static void close_server(void *self)
{
    struct radius_server *server = self;
    for (enum drop reason = 0; reason < DROP_COUNT; reason++)
        if (server->drops[reason] > 0)
            log_event(LOG_INFO, "radius: packets dropped in all: %" PRIu64 ", where %s",
                      server->drops[reason], drop_reasons[reason]);
    datagrams_close(&server->sockets);
    limiter_free(&server->limiter);
    radius_memory_close(&server->memory);
    eap_server_close(&server->eap);
}

const struct interface radius_interface = {
    .name = "radius",
    .endpoints_at = offsetof(struct config, radius.listen),
    .default_port = RADIUS_PORT,
    .size = sizeof(struct radius_server),
    .start = start,
    .tick = tick,
    .stop = stop,
    .close = close_server,
};
