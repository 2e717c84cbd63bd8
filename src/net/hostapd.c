/* The socket from which hostapd gets vectors, in place of hlr_auc_gw. */
#include "proto/hostapd.h"

#include <unistd.h>

#include "base/log.h"
#include "base/memory.h"
#include "home/nodes.h"
#include "net/datagrams.h"
#include "net/interface.h"
#include "net/sockets.h"
#include "state/expiring.h"

enum { AUTS_LIMIT = 4096, AUTS_LIFETIME_MS = 10000 };

struct hostapd_server {
    struct services services;
    struct datagrams sockets;
    char *paths[MAX_ENDPOINTS];
    /* An AUTS waits for the request that follows it, since a token and its answer go together. */
    struct expiring waiting_auts;
};

struct hostapd_job {
    struct job job;
    struct metrics *metrics;
    struct sender sender;
    struct hostapd_request request;
    bool has_resync;
    enum outcome outcome;
    struct vector vector;
};

static void answer(const struct sender *to, const struct hostapd_request *request,
                   const struct vector *vector)
{
    struct buffer out = {0};
    hostapd_write_answer(&out, request, vector);
    datagram_send(to, buffer_span(&out));
    buffer_free(&out);
}

/* hostapd does not say which method it runs. EAP-AKA' needs the bit, and EAP-AKA ignores it. */
static void run_request(struct job *job, struct home *home)
{
    struct hostapd_job *self = (struct hostapd_job *)job;
    const struct auth_request request = {.identity = self->request.identity,
                                         .count = 1,
                                         .ind = wifi_ind(home->context.state),
                                         .separation = true,
                                         .has_resync = self->has_resync,
                                         .resync = self->request.resync};
    self->outcome = home_authenticate(home, &request, &(struct auth_answer){&self->vector, 0});
    job->delayed = home_must_delay(home, &request);
}

static void request_done(struct job *job, bool stored)
{
    struct hostapd_job *self = (struct hostapd_job *)job;
    metrics_count(self->metrics, METERED_HOSTAPD, answer_of_outcome(self->outcome, stored),
                  job->took_us);
    answer(&self->sender, &self->request,
           stored && self->outcome == OUTCOME_OK ? &self->vector : NULL);
    if (stored && self->outcome != OUTCOME_OK)
        log_event(LOG_INFO, "hostapd: asked about %s: %s", imsi_format(self->request.identity).text,
                  outcome_text(self->outcome));
    release(self, sizeof *self);
}

static void receive(void *owner, const struct sender *sender, struct span datagram)
{
    struct hostapd_server *server = owner;
    const uint64_t now_ms = uv_now(server->services.loop);
    struct hostapd_request request;
    if (!hostapd_read(&request, datagram)) {
        log_event(LOG_WARNING, "hostapd: a malformed request was dropped");
        metrics_count(server->services.metrics, METERED_HOSTAPD, ANSWERED_BAD_REQUEST, 0);
        return;
    }
    const uint64_t key = request.identity.packed << 1;
    if (request.command == HOSTAPD_AUTS) {
        *(struct resync *)expiring_add(&server->waiting_auts, key, sizeof request.resync, now_ms) =
            request.resync;
        return;
    }
    if (request.command == HOSTAPD_TRIPLETS ||
        worker_backlog(server->services.worker) >= WORKER_BACKLOG_LIMIT) {
        metrics_count(server->services.metrics, METERED_HOSTAPD,
                      request.command == HOSTAPD_TRIPLETS ? ANSWERED_REFUSED : ANSWERED_BUSY, 0);
        answer(sender, &request, NULL);
        return;
    }
    const struct resync *resync = expiring_find(&server->waiting_auts, key, now_ms);
    struct hostapd_job *job = allocate(1, sizeof *job);
    if (resync)
        request.resync = *resync;
    *job = (struct hostapd_job){.job = {.run = run_request, .done = request_done},
                                .metrics = server->services.metrics,
                                .sender = *sender,
                                .request = request,
                                .has_resync = resync != NULL};
    expiring_remove(&server->waiting_auts, key);
    worker_submit(server->services.worker, &job->job);
}

static bool start(void *self, const struct services *services, struct error *error)
{
    const struct endpoints *listen = &services->config->hostapd;
    struct hostapd_server *server = self;
    server->services = *services;
    server->sockets = (struct datagrams){.receive = receive, .owner = server, .is_local = true};
    server->waiting_auts = (struct expiring){.limit = AUTS_LIMIT, .lifetime = AUTS_LIFETIME_MS};
    for (size_t i = 0; i < listen->count; i++) {
        server->paths[i] = config_path(services->config, listen->items[i].host);
        const int fd = socket_listen_at_path(server->paths[i], error);
        if (fd < 0)
            return false;
        datagrams_add(&server->sockets, services->loop, fd);
        log_event(LOG_INFO, "hostapd: listening at %s", server->paths[i]);
    }
    return true;
}

static void tick(void *self)
{
    struct hostapd_server *server = self;
    expiring_drop_old(&server->waiting_auts, uv_now(server->services.loop));
}

static bool stop(void *self)
{
    datagrams_stop_reading(&((struct hostapd_server *)self)->sockets);
    return true;
}

static void close_server(void *self)
{
    struct hostapd_server *server = self;
    for (size_t i = 0; i < MAX_ENDPOINTS; i++) {
        if (i < server->sockets.count)
            unlink(server->paths[i]);
        free(server->paths[i]);
    }
    datagrams_close(&server->sockets);
    expiring_clear(&server->waiting_auts);
}

const struct interface hostapd_interface = {
    .name = "hostapd",
    .endpoints_at = offsetof(struct config, hostapd),
    .size = sizeof(struct hostapd_server),
    .start = start,
    .tick = tick,
    .stop = stop,
    .close = close_server,
};
