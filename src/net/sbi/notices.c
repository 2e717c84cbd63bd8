#include "net/sbi/notices.h"

#include <stdatomic.h>

#include "base/log.h"
#include "base/memory.h"
#include "home/claims.h"
#include "net/sbi/client.h"
#include "proto/sbi/callback.h"

enum { PER_BATCH = 256, TIMEOUT_MS = 2000, RETRY_SECONDS = 5, CLAIM_SECONDS = 10 };

struct notice {
    struct cancellation cancellation;
    struct callback callback;
    enum { UNSENT, ANSWERED, FAILED } fate;
};

/* A batch goes round: the worker fetches it, another thread sends it, the worker settles it. */
struct notices {
    struct job job; /* first, so that the job leads here */
    uv_work_t work;
    struct services services;
    bool busy;
    atomic_bool stopping;
    struct notice batch[PER_BATCH];
    size_t count;

    /* The worker's. */
    struct home *home;
    struct map failed_at; /* by the callback's number */
    struct sessions claims;
};

static bool fetch_one(void *context, const struct cancellation *cancellation)
{
    struct notices *notices = context;
    struct notice *notice = &notices->batch[notices->count];
    const uint64_t *failed_at = map_get(&notices->failed_at, cancellation->was.route.via);
    if (cancellation->was.domain != DOMAIN_AMF ||
        cancellation_is_claimed(&notices->claims, notices->home, cancellation) ||
        (failed_at && llabs(notices->home->context.now - (int64_t)*failed_at) < RETRY_SECONDS))
        return true;
    *notice = (struct notice){.cancellation = *cancellation};
    if (callback_find(&notice->callback, notices->home, &cancellation->was)) {
        cancellation_claim(&notices->claims, notices->home, cancellation, CLAIM_SECONDS);
        notices->count++;
    }
    return notices->count < PER_BATCH;
}

static void fetch(struct job *job, struct home *home)
{
    struct notices *notices = (struct notices *)job;
    notices->home = home;
    home_visit_cancellations(home, fetch_one, notices);
}

static bool send_one(struct sbi_client *client, const struct notice *notice, struct error *error)
{
    static const char *const reasons[] = {[CANCEL_MOVED] = "UE_INITIAL_REGISTRATION",
                                          [CANCEL_WITHDRAWN] = "SUBSCRIPTION_WITHDRAWN",
                                          [CANCEL_DETACHED] = "REREGISTRATION_REQUIRED"};
    struct sbi_reply reply = {0};
    json_t *body = json_pack("{ss ss}", "deregReason", reasons[notice->cancellation.reason],
                             "accessType", "3GPP_ACCESS");
    const bool replied =
        sbi_client_call(client, "POST", notice->callback.path, body, &reply, error);
    json_decref(body);
    if (replied)
        json_decref(reply.body);
    return replied && (reply.status < 500 || FAIL(error, "it answered %u", reply.status));
}

/* Those from `first` on that have its callback, over one connection. */
static void send_to_one_amf(struct notices *notices, struct notice *first)
{
    struct sbi_client client;
    struct error error;
    bool ok = sbi_client_connect(&client, &first->callback.amf, notices->services.tls->sbi_calls,
                                 "UDM", TIMEOUT_MS, &error);
    for (struct notice *notice = first; notice < notices->batch + notices->count; notice++) {
        if (notice->cancellation.was.route.via != first->cancellation.was.route.via ||
            notices->stopping)
            continue;
        ok = ok && send_one(&client, notice, &error);
        notice->fate = ok ? ANSWERED : FAILED;
    }
    if (!ok)
        log_event(LOG_WARNING, "sbi: the AMF at %s has not taken a deregistration: %s",
                  first->callback.amf.host, error.text);
    sbi_client_close(&client);
}

static void send_all(uv_work_t *work)
{
    struct notices *notices = work->data;
    for (size_t i = 0; i < notices->count && !notices->stopping; i++)
        if (notices->batch[i].fate == UNSENT)
            send_to_one_amf(notices, &notices->batch[i]);
}

static void settle(struct job *job, struct home *home)
{
    struct notices *notices = (struct notices *)job;
    for (const struct notice *notice = notices->batch; notice < notices->batch + notices->count;
         notice++) {
        cancellation_release(&notices->claims, home, &notice->cancellation);
        if (notice->fate == ANSWERED)
            home_cancellation_answered(home, &notice->cancellation);
        else
            map_put(&notices->failed_at, notice->cancellation.was.route.via,
                    (uint64_t)home->context.now);
    }
}

static void settled(struct job *job, bool stored)
{
    (void)stored; /* if not, they are sent again */
    ((struct notices *)job)->busy = false;
}

static void sent(uv_work_t *work, int status)
{
    struct notices *notices = work->data;
    (void)status;
    notices->job = (struct job){.run = settle, .done = settled};
    worker_submit(notices->services.worker, &notices->job);
}

static void fetched(struct job *job, bool stored)
{
    struct notices *notices = (struct notices *)job;
    notices->busy = stored && notices->count > 0;
    if (notices->busy)
        uv_queue_work(notices->services.loop, &notices->work, send_all, sent);
}

void notices_poll(struct notices *notices)
{
    if (notices->busy)
        return;
    notices->busy = true;
    notices->count = 0;
    notices->job = (struct job){.run = fetch, .done = fetched};
    worker_submit(notices->services.worker, &notices->job);
}

struct notices *notices_new(const struct services *services)
{
    struct notices *notices = allocate(1, sizeof *notices);
    notices->services = *services;
    notices->work.data = notices;
    claims_open(&notices->claims);
    return notices;
}

bool notices_stop(struct notices *notices)
{
    notices->stopping = true;
    return !notices->busy;
}

void notices_free(struct notices *notices)
{
    map_clear(&notices->failed_at);
    sessions_close(&notices->claims);
    free(notices);
}
