#include "store/postgres/pipeline.h"

#include <errno.h>
#include <openssl/ssl.h>
#include <poll.h>
#include <stdarg.h>
#include <string.h>

#include "base/clock.h"
#include "base/memory.h"
#include "store/postgres/url.h"

enum { BINARY = 1, SQL_LIMIT = 1024 };

/* libpq's messages have several lines, and the indented ones only give advice. */
static bool failed(const struct pipeline *pipeline, const char *message, struct error *error)
{
    char line[sizeof error->text] = "";
    for (size_t used = 0; *message && used < sizeof line; message += *message == '\n') {
        const int length = (int)strcspn(message, "\n");
        if (*message != '\t')
            used += (size_t)snprintf(line + used, sizeof line - used, "%s%.*s", used ? "; " : "",
                                     length, message);
        message += length;
    }
    return FAIL(error, "%s: %s", pipeline->name, *line ? line : "the connection is lost");
}

static bool break_off(struct pipeline *pipeline, struct error *error)
{
    pipeline->broken = true;
    return failed(pipeline, PQerrorMessage(pipeline->connection), error);
}

static void note_warning(void *context, const PGresult *notice)
{
    struct pipeline *pipeline = context;
    const char *text = PQresultErrorField(notice, PG_DIAG_MESSAGE_PRIMARY);
    snprintf(pipeline->warning, sizeof pipeline->warning, "%s", text ? text : "a warning");
}

bool pipeline_open(struct pipeline *pipeline, const char *url, struct error *error)
{
    /* The URL overrides what stands before it. The timeout is for each host. */
    const char *const keywords[] = {"connect_timeout", "dbname", "target_session_attrs", NULL};
    const char *const values[] = {"3", url, "read-write", NULL};
    *pipeline = (struct pipeline){.name = url_describe(url)};
    if (!url_check(url, error))
        return false;
    pipeline->connection = or_abort(PQconnectdbParams(keywords, values, 1));
    PQsetNoticeReceiver(pipeline->connection, note_warning, pipeline);
    return (PQstatus(pipeline->connection) == CONNECTION_OK &&
            PQsetnonblocking(pipeline->connection, 1) == 0 &&
            PQenterPipelineMode(pipeline->connection)) ||
           break_off(pipeline, error);
}

void pipeline_close(struct pipeline *pipeline)
{
    PQfinish(pipeline->connection);
    free(pipeline->name);
}

bool pipeline_is_lost(struct pipeline *pipeline)
{
    /* The first read may bring only the server's last words. */
    for (int reads = 0; reads < 2 && !pipeline->broken; reads++)
        pipeline->broken = !PQconsumeInput(pipeline->connection);
    return pipeline->broken;
}

static void count_queued(struct pipeline *pipeline, int accepted)
{
    pipeline->queued++;
    pipeline->broken |= !accepted;
}

void pipeline_send(struct pipeline *pipeline, const char *format, ...)
{
    char sql[SQL_LIMIT];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sql, sizeof sql, format, arguments);
    va_end(arguments);
    count_queued(pipeline,
                 PQsendQueryParams(pipeline->connection, sql, 0, NULL, NULL, NULL, NULL, BINARY));
}

void pipeline_prepare(struct pipeline *pipeline, const char *name, const char *format, ...)
{
    char sql[SQL_LIMIT];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sql, sizeof sql, format, arguments);
    va_end(arguments);
    count_queued(pipeline, PQsendPrepare(pipeline->connection, name, sql, 0, NULL));
}

void pipeline_run(struct pipeline *pipeline, const char *name, const struct span *parameters,
                  size_t count)
{
    static const int formats[PARAMETER_LIMIT] = {BINARY, BINARY, BINARY};
    const char *values[PARAMETER_LIMIT] = {0};
    int sizes[PARAMETER_LIMIT] = {0};
    for (size_t i = 0; i < count; i++) {
        values[i] = (const char *)parameters[i].data;
        sizes[i] = (int)parameters[i].size;
        pipeline->queued_bytes += parameters[i].size;
    }
    count_queued(pipeline, PQsendQueryPrepared(pipeline->connection, name, (int)count, values,
                                               sizes, formats, BINARY));
}

void pipeline_flush(struct pipeline *pipeline)
{
    pipeline->broken = pipeline->broken || !PQpipelineSync(pipeline->connection);
    pipeline->flushes++;
    pipeline->queued = pipeline->queued_bytes = 0;
}

/* Sends and receives a little. The socket does not show what TLS has already taken from it. */
static bool make_progress(struct pipeline *pipeline, unsigned silence_ms, struct error *error)
{
    const SSL *tls = PQsslStruct(pipeline->connection, "OpenSSL");
    const int unsent = PQflush(pipeline->connection);
    const uint64_t deadline_ms = clock_monotonic_us() / 1000 + silence_ms;
    struct pollfd socket = {PQsocket(pipeline->connection), unsent ? POLLIN | POLLOUT : POLLIN, 0};
    if (unsent < 0)
        return break_off(pipeline, error);
    /* A flush that has to wait also reads. */
    int ready = !PQisBusy(pipeline->connection) || (tls && SSL_pending(tls) > 0);
    while (ready <= 0) {
        const uint64_t now_ms = clock_monotonic_us() / 1000;
        ready = poll(&socket, 1, now_ms < deadline_ms ? (int)(deadline_ms - now_ms) : 0);
        if (ready == 0 || (ready < 0 && errno != EINTR)) {
            pipeline->broken = true;
            return FAIL(error,
                        "%s has not answered for %u s; is it, or its synchronous standby, down?",
                        pipeline->name, silence_ms / 1000);
        }
    }
    return PQconsumeInput(pipeline->connection) || break_off(pipeline, error);
}

static bool refused(struct pipeline *pipeline, const PGresult *result, struct error *error)
{
    const char *code = PQresultErrorField(result, PG_DIAG_SQLSTATE);
    const char *text = PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);
    snprintf(pipeline->failure_code, sizeof pipeline->failure_code, "%s", code ? code : "");
    return failed(pipeline, text ? text : PQresultErrorMessage(result), error);
}

/* NULL once the connection has failed. */
static PGresult *next_result(struct pipeline *pipeline, unsigned silence_ms, struct error *error)
{
    /* libpq puts one NULL behind the results of each statement. */
    for (int tries = 0; tries < 2 && !pipeline->broken; tries++) {
        while (PQisBusy(pipeline->connection))
            if (!make_progress(pipeline, silence_ms, error))
                return NULL;
        PGresult *result = PQgetResult(pipeline->connection);
        if (result)
            return result;
    }
    break_off(pipeline, error);
    return NULL;
}

bool pipeline_finish(struct pipeline *pipeline, unsigned silence_ms, PGresult **tables,
                     size_t count, struct error *error)
{
    struct error later; /* the first failure is the cause of the others */
    size_t kept = 0;
    bool ok = true;
    pipeline->failure_code[0] = pipeline->warning[0] = '\0';
    pipeline_flush(pipeline);
    while (pipeline->flushes > 0) {
        PGresult *result = next_result(pipeline, silence_ms, ok ? error : &later);
        if (!result) {
            ok = false;
            break;
        }
        const ExecStatusType status = PQresultStatus(result);
        if (status == PGRES_PIPELINE_SYNC)
            pipeline->flushes--;
        else if (status == PGRES_COMMAND_OK)
            pipeline->committed = strcmp(PQcmdStatus(result), "COMMIT") == 0;
        else if (status != PGRES_TUPLES_OK && ok)
            ok = refused(pipeline, result, error);
        if (status == PGRES_TUPLES_OK && kept < count)
            tables[kept++] = result;
        else
            PQclear(result);
    }
    while (!ok && kept > 0) {
        PQclear(tables[--kept]);
        tables[kept] = NULL;
    }
    return ok;
}
