/*
 * A connection to PostgreSQL's primary. Statements are queued, and cost one round trip together.
 * No wait is unbounded, and a connection that has failed once stays failed.
 */
#ifndef AKALIAS_STORE_POSTGRES_PIPELINE_H
#define AKALIAS_STORE_POSTGRES_PIPELINE_H

#include <libpq-fe.h>

#include "base/bytes.h"
#include "base/error.h"

struct pipeline {
    PGconn *connection;
    char *name;
    bool broken;
    size_t queued; /* statements since the last flush */
    size_t queued_bytes;
    unsigned flushes; /* whose results have not been read */

    /* About the last pipeline_finish. */
    char failure_code[6]; /* an SQLSTATE */
    char warning[200];
    bool committed;
};

/* It must not move. Whatever this returns, pipeline_close follows. */
bool pipeline_open(struct pipeline *pipeline, const char *url, struct error *error);
void pipeline_close(struct pipeline *pipeline);

/* Whether the server has hung up, as far as can be told without waiting. */
bool pipeline_is_lost(struct pipeline *pipeline);

/* These queue one statement. Parameters and results are binary. */
void pipeline_send(struct pipeline *pipeline, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void pipeline_prepare(struct pipeline *pipeline, const char *name, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

enum { PARAMETER_LIMIT = 3 };
void pipeline_run(struct pipeline *pipeline, const char *name, const struct span *parameters,
                  size_t count);

/* Sends what is queued, and leaves the results to the next pipeline_finish. */
void pipeline_flush(struct pipeline *pipeline);

/*
 * Sends what is queued and reads every result, unless the server is silent for `silence_ms`. The
 * first `count` results that are tables go to `tables`; after a success the caller clears them.
 */
bool pipeline_finish(struct pipeline *pipeline, unsigned silence_ms, PGresult **tables,
                     size_t count, struct error *error);

#endif
