/* What a server counts and knows of itself (docs/monitoring.md). For the event loop's thread. */
#ifndef AKALIAS_NET_METRICS_H
#define AKALIAS_NET_METRICS_H

#include "net/worker.h"

enum metered {
    METERED_S6A,
    METERED_GX,
    METERED_SBI,
    METERED_RADIUS,
    METERED_GSUP,
    METERED_HOSTAPD,
    METERED_ADMIN,
    METERED_COUNT
};

enum answer_kind {
    ANSWERED_OK,
    ANSWERED_UNKNOWN, /* no such subscriber or resource */
    ANSWERED_REFUSED, /* barred, not allowed, or not authentic */
    ANSWERED_BAD_REQUEST,
    ANSWERED_BUSY,        /* over a rate or a limit */
    ANSWERED_UNAVAILABLE, /* the transient error */
    ANSWER_KIND_COUNT
};

extern const char *const metered_names[METERED_COUNT];
extern const char *const answer_names[ANSWER_KIND_COUNT];

enum answer_kind answer_of_outcome(enum outcome outcome, bool stored);
enum answer_kind answer_of_http_status(unsigned status);

#define METRICS_CONTENT_TYPE "text/plain; version=0.0.4; charset=utf-8"

struct metrics {
    struct worker *worker;
    int64_t started;
    bool stopping;
    uint64_t reloads;
    uint64_t failed_reloads;
    bool serves[METERED_COUNT];
    const size_t *connections[METERED_COUNT]; /* an interface that has any points to its count */
    int64_t certificate_ends[METERED_COUNT];  /* 0 without TLS */
    uint64_t answers[METERED_COUNT][ANSWER_KIND_COUNT];
    struct durations latencies[METERED_COUNT];
};

/* One request. `took_us` is its job's, or 0 if it was answered at once. */
void metrics_count(struct metrics *metrics, enum metered interface, enum answer_kind kind,
                   uint64_t took_us);

/* Why the server is not ready, or NULL if it is. */
const char *metrics_unready(const struct metrics *metrics);

/* In Prometheus's text format. */
void metrics_write(const struct metrics *metrics, struct buffer *out);

#endif
