/* Passes each call to the backend that the location names. */
#include <string.h>

#include "store/backend.h"

const char *const table_names[SPACE_COUNT] = {"meta",   "journal", "page",
                                              "recent", "ledger",  "audit"};

bool format_is_unknown(const char *name, int format, struct error *error)
{
    return FAIL(error, "%s has format %d, and this akalias reads format %d; use a newer akalias",
                name, format, STORE_FORMAT);
}

bool rows_are_remote(const char *location)
{
    return strncmp(location, "postgresql://", strlen("postgresql://")) == 0 ||
           strncmp(location, "postgres://", strlen("postgres://")) == 0;
}

static const struct backend *backend_of(const char *location)
{
    return rows_are_remote(location) ? &postgres_backend : &sqlite_backend;
}

char *rows_name(const char *location)
{
    return backend_of(location)->name(location);
}

bool rows_exist(const char *location, bool *found, struct error *error)
{
    return backend_of(location)->exist(location, found, error);
}

struct rows *rows_open(const char *location, enum rows_mode mode, unsigned patience_ms,
                       struct error *error)
{
    return backend_of(location)->open(location, mode, patience_ms, error);
}

void rows_close(struct rows *rows)
{
    if (rows)
        rows->backend->close(rows);
}

bool rows_have_moved(struct rows *rows)
{
    return rows->backend->have_moved(rows);
}

void rows_foresee(struct rows *rows, enum space space, struct key_range keys)
{
    if (rows->backend->foresee)
        rows->backend->foresee(rows, space, keys);
}

bool rows_begin(struct rows *rows, enum rows_access access, struct error *error)
{
    return rows->backend->begin(rows, access, error);
}

bool rows_commit(struct rows *rows, struct error *error)
{
    return rows->backend->commit(rows, error);
}

void rows_rollback(struct rows *rows)
{
    if (rows)
        rows->backend->rollback(rows);
}

bool rows_put(struct rows *rows, enum space space, int64_t key, struct span value,
              struct error *error)
{
    return rows->backend->put(rows, space, key, value, error);
}

bool rows_delete(struct rows *rows, enum space space, struct key_range keys, struct error *error)
{
    return rows->backend->erase(rows, space, keys, error);
}

bool rows_check(struct rows *rows, enum space space, struct error *error)
{
    return !rows->backend->check || rows->backend->check(rows, space, error);
}

bool accept_row(void *context, int64_t key, struct span value, struct error *error)
{
    (void)context;
    (void)key;
    (void)value;
    (void)error;
    return true;
}

bool rows_scan(struct rows *rows, enum space space, struct key_range keys, row_visitor *visit,
               void *context, struct error *error)
{
    return rows->backend->scan(rows, space, keys, visit, context, error);
}
