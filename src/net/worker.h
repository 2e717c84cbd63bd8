/*
 * The one thread that touches the home service and its store. It runs whatever jobs have queued up
 * as one batch, commits once, and hands them back to the event loop.
 */
#ifndef AKALIAS_NET_WORKER_H
#define AKALIAS_NET_WORKER_H

#include <uv.h>

#include "home/site.h"
#include "net/census.h"
#include "net/durations.h"

/* Beyond this many waiting jobs, interfaces answer "too busy". */
enum { WORKER_BACKLOG_LIMIT = 32768 };

struct job {
    /* On the worker's thread; skipped if the store is unusable. */
    void (*run)(struct job *job, struct home *home);
    /* On the loop. Unless `stored`, nothing that `run` found or made may be passed on. */
    void (*done)(struct job *job, bool stored);
    /* `run` sets it if `done` must wait until the token delay has passed since the submission. */
    bool delayed;
    /* Both are optional: who asks, for the limit on searches, and about whom, to prefetch. */
    const struct ip_address *from;
    struct imsi about;

    struct job *next;
    uint64_t submitted_us;
    uint64_t took_us; /* from then until `done` */
    bool stored;
};

struct worker;

/* The site is the worker's until it is closed. */
struct worker *worker_start(uv_loop_t *loop, struct open_site *site);
void worker_submit(struct worker *worker, struct job *job);

/* Jobs that were submitted and are not done. */
size_t worker_backlog(const struct worker *worker);

/* How things stood after the last batch. */
struct worker_report {
    bool store_works; /* false too while a batch takes more than five seconds */
    uint64_t failures;
    struct durations commits; /* of those that changed something */
    struct tallies tallies;
    struct census census;
};

struct worker_report worker_report(struct worker *worker);

/*
 * Calls `action` on the loop, soon, while the worker stands between two batches, so that it may
 * change what jobs read. It does not depend on the store. One at a time; it counts as backlog.
 */
void worker_interrupt(struct worker *worker, void (*action)(void *context), void *context);

/* Whether every job that was submitted up to that time on the monotonic clock is done. */
bool worker_has_finished(const struct worker *worker, uint64_t submitted_us);

/* With no backlog. The loop must run once more, to free it. */
void worker_close(struct worker *worker);

#endif
