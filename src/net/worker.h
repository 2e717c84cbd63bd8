/*
 * The one thread that touches the home service and its store. It runs whatever jobs have queued up
 * as one batch, commits once, and hands them back to the event loop.
 */
#ifndef AKALIAS_NET_WORKER_H
#define AKALIAS_NET_WORKER_H

#include <uv.h>

#include "home/site.h"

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
    bool stored;
};

struct worker;

/* The site is the worker's until it is closed. */
struct worker *worker_start(uv_loop_t *loop, struct open_site *site);
void worker_submit(struct worker *worker, struct job *job);

/* Jobs that were submitted and are not done. */
size_t worker_backlog(const struct worker *worker);

/* With no backlog. The loop must run once more, to free it. */
void worker_close(struct worker *worker);

#endif
