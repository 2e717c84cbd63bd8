/* GSUP requests on their way through the worker. */
#include "base/log.h"
#include "base/memory.h"
#include "base/secret.h"
#include "net/gsup/server.h"

/* Osmocom itself takes no longer message. */
enum { MAX_UPDATES = 8192, MAX_ELEMENTS_SIZE = 1200 };

struct gsup_job {
    struct job job;
    struct gsup_connection *connection;
    struct gsup_request request;
    struct gsup_reply reply;
    struct gsup_job *next_update;
    uint64_t inserted_ms;
    struct vector vectors[]; /* and behind them the request's elements, if it has an echo */
};

static bool is_update(const struct gsup_request *request)
{
    return request->message.procedure == GSUP_UPDATE_LOCATION;
}

static void count_answer(const struct gsup_connection *connection, enum answer_kind kind,
                         uint64_t took_us)
{
    metrics_count(gsup_server_of(connection)->services.metrics, METERED_GSUP, kind, took_us);
}

static void free_job(struct gsup_job *job)
{
    if (is_update(&job->request)) {
        job->connection->update_count--;
        buffer_free(&job->reply.insertion);
    }
    wipe(job->vectors, job->reply.auth.count * sizeof *job->vectors);
    free(job);
}

static void await_insertion(struct gsup_connection *connection, struct gsup_job *job)
{
    job->inserted_ms = uv_now(connection->stream.handle.loop);
    *(connection->first_update ? &connection->last_update->next_update
                               : &connection->first_update) = job;
    connection->last_update = job;
}

/* `before` is NULL for the first. */
static void end_update(struct gsup_connection *connection, struct gsup_job *before,
                       enum gsup_cause cause)
{
    struct gsup_job **link = before ? &before->next_update : &connection->first_update;
    struct gsup_job *job = *link;
    *link = job->next_update;
    if (connection->last_update == job)
        connection->last_update = before;
    gsup_write_verdict(&connection->stream.out, &job->request, cause);
    stream_send(&connection->stream);
    free_job(job);
}

void gsup_finish_update(struct gsup_connection *connection, struct imsi imsi,
                        enum gsup_domain domain, enum gsup_cause cause)
{
    struct gsup_job *before = NULL;
    for (struct gsup_job *job = connection->first_update; job; job = job->next_update) {
        if (imsi_equal(job->request.message.imsi, imsi) &&
            (domain == GSUP_NO_DOMAIN || domain == job->request.domain)) {
            end_update(connection, before, cause);
            return;
        }
        before = job;
    }
}

void gsup_expire_updates(struct gsup_connection *connection, uint64_t before_ms)
{
    while (connection->first_update && connection->first_update->inserted_ms < before_ms)
        end_update(connection, NULL, GSUP_NETWORK_FAILURE);
}

static void run_request(struct job *job, struct home *home)
{
    struct gsup_job *self = (struct gsup_job *)job;
    gsup_serve(&self->reply, home, &self->connection->peer, &self->request);
    job->delayed = home_must_delay(home, &self->request.auth);
}

static void request_done(struct job *job, bool stored)
{
    struct gsup_job *self = (struct gsup_job *)job;
    struct gsup_connection *connection = self->connection;
    count_answer(connection, answer_of_outcome(self->reply.outcome, stored), job->took_us);
    if (!stored)
        self->reply.outcome = OUTCOME_TRY_LATER;
    else if (self->reply.outcome != OUTCOME_OK)
        log_event(LOG_INFO, "gsup: %s asked about %s: %s", gsup_peer_name(&connection->peer),
                  imsi_format(self->request.message.imsi).text, outcome_text(self->reply.outcome));
    if (gsup_write_reply(&connection->stream.out, &self->request, &self->reply))
        await_insertion(connection, self);
    else
        free_job(self);
    stream_send(&connection->stream);
    stream_release(&connection->stream);
}

static void submit(struct gsup_connection *connection, const struct gsup_request *request)
{
    const unsigned count = gsup_vectors_wanted(request);
    const size_t kept = request->has_echo ? request->message.elements.size : 0;
    struct gsup_job *job = or_abort(malloc(sizeof *job + count * sizeof *job->vectors + kept));
    uint8_t *elements = (uint8_t *)(job->vectors + count);
    *job = (struct gsup_job){.job = {.run = run_request,
                                     .done = request_done,
                                     .from = &connection->stream.remote,
                                     .about = request->message.imsi},
                             .connection = connection,
                             .request = *request,
                             .reply.auth.vectors = job->vectors};
    bytes_copy(elements, request->message.elements.data, kept);
    job->request.message.elements = (struct span){elements, kept};
    connection->update_count += is_update(request);
    stream_hold(&connection->stream);
    worker_submit(gsup_server_of(connection)->services.worker, &job->job);
}

static void refuse(struct gsup_connection *connection, const struct gsup_request *request,
                   enum gsup_cause cause, const char *why)
{
    count_answer(connection, cause == GSUP_CONGESTION ? ANSWERED_BUSY : ANSWERED_BAD_REQUEST, 0);
    gsup_write_verdict(&connection->stream.out, request, cause);
    log_event(LOG_WARNING, "gsup: %s was refused a request of type %u: %s",
              connection->peer.rule ? gsup_peer_name(&connection->peer)
                                    : ip_format(&connection->stream.remote).text,
              (unsigned)request->message.procedure, why ? why : gsup_cause_text(cause));
}

static void admit(struct gsup_connection *connection, const struct gsup_request *request)
{
    struct gsup_server *server = gsup_server_of(connection);
    const char *why = is_update(request) && connection->update_count >= MAX_UPDATES
                          ? "too many of its location updates are open"
                          : admission_refusal(&server->admission, &server->services,
                                              connection->peer.rule, &connection->stream.remote);
    if (why)
        refuse(connection, request, GSUP_CONGESTION, why);
    else
        submit(connection, request);
}

static void accept_imei(struct gsup_connection *connection, const struct gsup_request *request)
{
    count_answer(connection, ANSWERED_OK, 0);
    gsup_write_imei_result(&connection->stream.out, request);
}

void gsup_take_request(struct gsup_connection *connection, const struct gsup_message *message)
{
    struct gsup_request request;
    const enum gsup_cause fault = gsup_read_request(&request, message);
    if (fault)
        refuse(connection, &request, fault, NULL);
    else if (message->elements.size > MAX_ELEMENTS_SIZE)
        refuse(connection, &request, GSUP_PROTOCOL_ERROR, "it is too long");
    else if (!connection->peer.rule)
        refuse(connection, &request, GSUP_NETWORK_FAILURE, "it has not given its name yet");
    else if (message->procedure == GSUP_SEND_AUTH_INFO || message->procedure == GSUP_PURGE ||
             is_update(&request))
        admit(connection, &request);
    else if (message->procedure == GSUP_CHECK_IMEI)
        accept_imei(connection, &request);
    else
        refuse(connection, &request, GSUP_NOT_IMPLEMENTED, NULL);
}
