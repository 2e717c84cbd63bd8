/* Gx requests on their way through the worker. */
#include "base/log.h"
#include "base/memory.h"
#include "net/s6a/server.h"
#include "proto/gx/pcrf.h"

struct policy_job {
    struct job job;
    struct s6a_connection *connection;
    struct gx_request request;
    struct buffer answer;
    const char *refusal;
    uint8_t avps[];
};

static void run_policy(struct job *job, struct home *home)
{
    struct policy_job *self = (struct policy_job *)job;
    self->refusal = gx_serve(&self->answer, home, self->connection->peer.us, &self->request);
}

static void policy_done(struct job *job, bool stored)
{
    struct policy_job *self = (struct policy_job *)job;
    const struct diameter_peer *peer = &self->connection->peer;
    struct stream *stream = &self->connection->stream;
    const struct s6a_server *server = stream->set->owner;
    const enum answer_kind kind = self->refusal ? ANSWERED_REFUSED : ANSWERED_OK;
    metrics_count(server->services.metrics, METERED_GX, stored ? kind : ANSWERED_UNAVAILABLE,
                  job->took_us);
    if (stored)
        write_span(&stream->out, buffer_span(&self->answer));
    else
        gx_write_outage(&stream->out, peer->us, &self->request.message);
    if (stored && self->refusal)
        log_event(LOG_INFO, "gx: %s asked about %s: %s", peer->name.host,
                  imsi_format(self->request.identity).text, self->refusal);
    stream_send(stream);
    stream_release(stream);
    buffer_free(&self->answer);
    free(self);
}

void policy_answer(const struct services *services, struct s6a_connection *connection,
                   const struct gx_request *request)
{
    const struct span avps = request->message.avps;
    if (!request->wants_policy) {
        metrics_count(services->metrics, METERED_GX, ANSWERED_OK, 0);
        gx_write_result(&connection->stream.out, connection->peer.us, &request->message,
                        (struct result){.code = DIAMETER_SUCCESS});
        return;
    }
    struct policy_job *job = or_abort(malloc(sizeof *job + avps.size));
    *job = (struct policy_job){.job = {.run = run_policy, .done = policy_done},
                               .connection = connection,
                               .request = *request};
    memcpy(job->avps, avps.data, avps.size);
    job->request.message.avps.data = job->avps;
    stream_hold(&connection->stream);
    worker_submit(services->worker, &job->job);
}
