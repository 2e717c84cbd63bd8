/*
 * rows.h on PostgreSQL. A batch costs two round trips: one takes the lock and reads what was
 * foreseen, and one carries the changes and the commit.
 */
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "store/backend.h"
#include "store/postgres/setup.h"
#include "store/postgres/url.h"

enum { QUEUE_STATEMENTS = 512, QUEUE_BYTES = 4 << 20, LOCK_MARGIN_MS = 2000 };

/* Rows differ widely in size, so a scan asks for few, and for more while they prove small. */
enum { FIRST_CHUNK_ROWS = 32, CHUNK_ROWS_LIMIT = 8192, SMALL_CHUNK_BYTES = 2 << 20 };

#define LOCK_NOT_AVAILABLE "55P03"
#define UNDEFINED_TABLE "42P01"
#define DUPLICATE_TABLE "42P07"

/* The first rows of a range, up to a limit. */
struct chunk {
    struct key_range keys;
    int limit; /* 0 if none is wanted */
    PGresult *table;
};

struct postgres {
    struct rows rows;
    struct pipeline pipeline;
    unsigned patience_ms;
    bool in_transaction;
    struct chunk foreseen[SPACE_COUNT];
};

static struct postgres *postgres_of(struct rows *rows)
{
    return (struct postgres *)rows;
}

static bool finish(struct postgres *self, PGresult **tables, size_t count, struct error *error)
{
    return pipeline_finish(&self->pipeline, setup_silence_ms(self->patience_ms), tables, count,
                           error);
}

static bool failed_with(const struct postgres *self, const char *code)
{
    return strcmp(self->pipeline.failure_code, code) == 0;
}

struct statement_name {
    char text[24];
};

static struct statement_name name_of(const char *verb, size_t space)
{
    struct statement_name name;
    snprintf(name.text, sizeof name.text, "%s %s", verb, table_names[space]);
    return name;
}

static void prepare_all(struct pipeline *pipeline)
{
    for (size_t space = 0; space < SPACE_COUNT; space++) {
        const char *table = table_names[space];
        pipeline_prepare(pipeline, name_of("put", space).text,
                         "INSERT INTO akalias_%s VALUES ($1, $2) "
                         "ON CONFLICT (id) DO UPDATE SET sealed = excluded.sealed",
                         table);
        pipeline_prepare(pipeline, name_of("erase", space).text,
                         "DELETE FROM akalias_%s WHERE id BETWEEN $1 AND $2", table);
        pipeline_prepare(pipeline, name_of("scan", space).text,
                         "SELECT id, sealed FROM akalias_%s WHERE id BETWEEN $1 AND $2 "
                         "ORDER BY id LIMIT $3",
                         table);
    }
}

static struct span cell(const PGresult *table, int row, int column)
{
    return (struct span){(const uint8_t *)PQgetvalue(table, row, column),
                         (size_t)PQgetlength(table, row, column)};
}

static int64_t first_number(const PGresult *table, int row)
{
    const struct span number = cell(table, row, 0);
    return (int64_t)load_be(number.data, number.size);
}

static bool check_format(struct postgres *self, struct error *error)
{
    const char *name = self->pipeline.name;
    PGresult *table = NULL;
    pipeline_send(&self->pipeline, "SELECT coalesce(max(version), 0) FROM akalias_format");
    if (!finish(self, &table, 1, error))
        return failed_with(self, UNDEFINED_TABLE) &&
               FAIL(error, "%s holds no akalias site; init, migrate or restore makes one", name);
    const int format = (int)first_number(table, 0);
    PQclear(table);
    return format == STORE_FORMAT || format_is_unknown(name, format, error);
}

/* They appear with the caller's commit. */
static bool create_tables(struct postgres *self, struct error *error)
{
    pipeline_send(&self->pipeline, "BEGIN");
    setup_tables(&self->pipeline);
    self->in_transaction = true;
    return finish(self, NULL, 0, error) ||
           (failed_with(self, DUPLICATE_TABLE) &&
            FAIL(error, "%s already holds an akalias site", self->pipeline.name));
}

static void forget_chunk(struct chunk *chunk)
{
    PQclear(chunk->table);
    *chunk = (struct chunk){0};
}

static void end_transaction(struct postgres *self)
{
    self->in_transaction = false;
    for (size_t space = 0; space < SPACE_COUNT; space++)
        forget_chunk(&self->foreseen[space]);
}

static void close_rows(struct rows *rows)
{
    end_transaction(postgres_of(rows));
    pipeline_close(&postgres_of(rows)->pipeline);
    free(rows);
}

static struct postgres *connect_to(const char *url, unsigned patience_ms, struct error *error)
{
    struct postgres *self = allocate(1, sizeof *self);
    self->rows.backend = &postgres_backend;
    self->patience_ms = patience_ms;
    if (!pipeline_open(&self->pipeline, url, error)) {
        close_rows(&self->rows);
        return NULL;
    }
    setup_session(&self->pipeline, patience_ms);
    pipeline_flush(&self->pipeline);
    return self;
}

static bool exist(const char *url, bool *found, struct error *error)
{
    struct postgres *self = connect_to(url, LOCK_MARGIN_MS, error);
    if (!self)
        return false;
    *found = check_format(self, error);
    const bool known = *found || failed_with(self, UNDEFINED_TABLE);
    close_rows(&self->rows);
    return known;
}

static struct rows *open_rows(const char *url, enum rows_mode mode, unsigned patience_ms,
                              struct error *error)
{
    struct postgres *self = connect_to(url, patience_ms, error);
    if (!self)
        return NULL;
    if (!(mode == ROWS_NEW ? create_tables : check_format)(self, error)) {
        close_rows(&self->rows);
        return NULL;
    }
    prepare_all(&self->pipeline);
    return &self->rows;
}

static bool have_moved(struct rows *rows)
{
    return pipeline_is_lost(&postgres_of(rows)->pipeline);
}

/* Runs a statement whose parameters are all numbers. */
static void run(struct postgres *self, const char *verb, size_t space, const int64_t *numbers,
                size_t count)
{
    uint8_t bytes[PARAMETER_LIMIT][8];
    struct span parameters[PARAMETER_LIMIT];
    for (size_t i = 0; i < count; i++) {
        store_be(bytes[i], 8, (uint64_t)numbers[i]);
        parameters[i] = SPAN_OF(bytes[i]);
    }
    pipeline_run(&self->pipeline, name_of(verb, space).text, parameters, count);
}

static void ask_for_chunk(struct postgres *self, size_t space, const struct chunk *chunk)
{
    run(self, "scan", space, (const int64_t[]){chunk->keys.first, chunk->keys.last, chunk->limit},
        3);
}

static void foresee(struct rows *rows, enum space space, struct key_range keys)
{
    struct chunk *chunk = &postgres_of(rows)->foreseen[space];
    forget_chunk(chunk);
    *chunk = (struct chunk){keys, FIRST_CHUNK_ROWS, NULL};
}

static void rollback(struct rows *rows)
{
    struct postgres *self = postgres_of(rows);
    struct error ignored;
    /* After a failure in the same flush, the server would skip the ROLLBACK. */
    if (self->in_transaction && self->pipeline.queued > 0)
        finish(self, NULL, 0, &ignored);
    if (self->in_transaction) {
        pipeline_send(&self->pipeline, "ROLLBACK");
        pipeline_flush(&self->pipeline);
    }
    end_transaction(self);
}

static bool lock_stays_taken(struct postgres *self, struct error *error)
{
    rollback(&self->rows);
    setup_evict_frozen_writer(&self->pipeline);
    finish(self, NULL, 0, error);
    return FAIL(error,
                "another akalias has kept %s locked for too long, or waits for a synchronous "
                "standby that is down",
                self->pipeline.name);
}

static bool begin(struct rows *rows, enum rows_access access, struct error *error)
{
    struct postgres *self = postgres_of(rows);
    PGresult *tables[SPACE_COUNT] = {0};
    unsigned silence_ms = setup_silence_ms(self->patience_ms);
    if (self->in_transaction) /* the one that made the tables */
        return true;
    if (access == ROWS_WRITE) {
        pipeline_send(&self->pipeline, "BEGIN ISOLATION LEVEL READ COMMITTED");
        pipeline_send(&self->pipeline, TAKE_WRITERS_LOCK);
        if (silence_ms < self->patience_ms + LOCK_MARGIN_MS)
            silence_ms = self->patience_ms + LOCK_MARGIN_MS;
    } else { /* A reader holds nobody up, but for the vacuum. */
        pipeline_send(&self->pipeline, "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY");
        pipeline_send(&self->pipeline, "SET LOCAL idle_in_transaction_session_timeout = '1 h'");
    }
    for (size_t space = 0; space < SPACE_COUNT; space++)
        if (self->foreseen[space].limit > 0)
            ask_for_chunk(self, space, &self->foreseen[space]);
    self->in_transaction = true;
    if (!pipeline_finish(&self->pipeline, silence_ms, tables, SPACE_COUNT, error))
        return failed_with(self, LOCK_NOT_AVAILABLE) && lock_stays_taken(self, error);
    for (size_t space = 0, next = 0; space < SPACE_COUNT; space++)
        if (self->foreseen[space].limit > 0)
            self->foreseen[space].table = tables[next++];
    return true;
}

static bool commit(struct rows *rows, struct error *error)
{
    struct postgres *self = postgres_of(rows);
    const struct pipeline *pipeline = &self->pipeline;
    pipeline_send(&self->pipeline, "COMMIT");
    if (!finish(self, NULL, 0, error))
        return false;
    end_transaction(self);
    /* A wait for the standby that is cancelled ends in a commit that only the primary has. */
    if (pipeline->warning[0])
        return FAIL(error, "%s has not confirmed a commit: %s", pipeline->name, pipeline->warning);
    return pipeline->committed || FAIL(error, "%s has rolled a commit back", pipeline->name);
}

/* A change waits in the queue for the commit, unless that has grown long. */
static bool after_change(struct postgres *self, enum space space, struct error *error)
{
    forget_chunk(&self->foreseen[space]);
    return (self->pipeline.queued < QUEUE_STATEMENTS &&
            self->pipeline.queued_bytes < QUEUE_BYTES) ||
           finish(self, NULL, 0, error);
}

static bool put(struct rows *rows, enum space space, int64_t key, struct span value,
                struct error *error)
{
    uint8_t id[8];
    store_be(id, sizeof id, (uint64_t)key);
    pipeline_run(&postgres_of(rows)->pipeline, name_of("put", space).text,
                 (const struct span[]){SPAN_OF(id), value}, 2);
    return after_change(postgres_of(rows), space, error);
}

static bool erase(struct rows *rows, enum space space, struct key_range keys, struct error *error)
{
    run(postgres_of(rows), "erase", space, (const int64_t[]){keys.first, keys.last}, 2);
    return after_change(postgres_of(rows), space, error);
}

struct scan {
    struct key_range left; /* empty at the end */
    row_visitor *visit;
    void *context;
    size_t bytes; /* in the last chunk */
};

static bool visit_chunk(struct scan *scan, const struct chunk *chunk, struct error *error)
{
    const int count = PQntuples(chunk->table);
    const int64_t reach =
        count < chunk->limit ? chunk->keys.last : first_number(chunk->table, count - 1);
    scan->bytes = 0;
    for (int row = 0; row < count; row++) {
        const int64_t key = first_number(chunk->table, row);
        const struct span value = cell(chunk->table, row, 1);
        scan->bytes += value.size;
        if (key >= scan->left.first && key <= scan->left.last &&
            !scan->visit(scan->context, key, value, error))
            return false;
    }
    if (reach >= scan->left.last)
        scan->left = (struct key_range){1, 0};
    else if (reach >= scan->left.first)
        scan->left.first = reach + 1;
    return true;
}

static bool scan_rows(struct rows *rows, enum space space, struct key_range keys,
                      row_visitor *visit, void *context, struct error *error)
{
    struct postgres *self = postgres_of(rows);
    const struct chunk *foreseen = &self->foreseen[space];
    struct scan scan = {keys, visit, context, 0};
    bool ok = !foreseen->table || keys.first < foreseen->keys.first ||
              visit_chunk(&scan, foreseen, error);
    for (int limit = FIRST_CHUNK_ROWS; ok && scan.left.first <= scan.left.last;) {
        struct chunk chunk = {scan.left, limit, NULL};
        ask_for_chunk(self, space, &chunk);
        ok = finish(self, &chunk.table, 1, error) && visit_chunk(&scan, &chunk, error);
        forget_chunk(&chunk);
        if (scan.bytes >= SMALL_CHUNK_BYTES)
            limit = limit > FIRST_CHUNK_ROWS ? limit / 2 : limit;
        else if (limit < CHUNK_ROWS_LIMIT)
            limit *= 2;
    }
    return ok;
}

const struct backend postgres_backend = {
    .name = url_describe,
    .exist = exist,
    .open = open_rows,
    .close = close_rows,
    .have_moved = have_moved,
    .foresee = foresee,
    .begin = begin,
    .commit = commit,
    .rollback = rollback,
    .put = put,
    .erase = erase,
    .scan = scan_rows,
};
