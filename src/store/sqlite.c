/* rows.h on SQLite. */
#include <errno.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "base/buffer.h"
#include "base/memory.h"
#include "store/rows.h"
#include "store/wal.h"

enum { APPLICATION_ID = 0x616b616c /* "akal" */, BUSY_TIMEOUT_MS = 2000, CHECKPOINT_FRAMES = 1000 };

static const char *const table_names[SPACE_COUNT] = {"meta",   "journal", "page",
                                                     "recent", "ledger",  "audit"};

enum verb { PUT, DELETE, SCAN, VERB_COUNT };
enum control { BEGIN_READ = ROWS_READ, BEGIN_WRITE = ROWS_WRITE, COMMIT, ROLLBACK, CONTROL_COUNT };

struct rows {
    sqlite3 *db;
    char *path;
    struct stat opened;
    size_t spaces; /* format 1 has no audit log */
    bool log_is_synced;
    sqlite3_stmt *statements[SPACE_COUNT][VERB_COUNT];
    sqlite3_stmt *controls[CONTROL_COUNT];
};

static bool failed(const struct rows *rows, struct error *error)
{
    const int code = sqlite3_errcode(rows->db);
    const int cause = sqlite3_system_errno(rows->db);
    if (code == SQLITE_NOTADB)
        return FAIL(error, "%s is not an akalias database or backup, or is damaged", rows->path);
    if (cause && (code == SQLITE_IOERR || code == SQLITE_CANTOPEN))
        return FAIL(error, "%s: %s (%s)", rows->path, sqlite3_errmsg(rows->db), strerror(cause));
    return FAIL(error, "%s: %s", rows->path, sqlite3_errmsg(rows->db));
}

/* Frees `sql`. */
static bool execute(const struct rows *rows, char *sql, struct error *error)
{
    const bool ok = sqlite3_exec(rows->db, sql, NULL, NULL, NULL) == SQLITE_OK;
    free(sql);
    return ok || failed(rows, error);
}

/* Frees `sql`. */
static bool prepare(const struct rows *rows, sqlite3_stmt **statement, char *sql,
                    struct error *error)
{
    const bool ok = sqlite3_prepare_v2(rows->db, sql, -1, statement, NULL) == SQLITE_OK;
    free(sql);
    return ok || failed(rows, error);
}

static bool run(const struct rows *rows, sqlite3_stmt *statement, struct error *error)
{
    const bool ok = sqlite3_step(statement) == SQLITE_DONE || failed(rows, error);
    sqlite3_reset(statement);
    return ok;
}

static bool create_table(const struct rows *rows, size_t space, struct error *error)
{
    return execute(
        rows,
        format_text("CREATE TABLE IF NOT EXISTS %s (id INTEGER PRIMARY KEY, sealed BLOB NOT NULL)",
                    table_names[space]),
        error);
}

static bool create_tables(const struct rows *rows, struct error *error)
{
    bool ok = execute(rows,
                      format_text("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;"
                                  "PRAGMA application_id = %d; PRAGMA user_version = %d",
                                  APPLICATION_ID, STORE_FORMAT),
                      error);
    for (size_t space = 0; ok && space < SPACE_COUNT; space++)
        ok = create_table(rows, space, error);
    return ok;
}

/* Either step may be repeated, by another process or after a crash. */
static bool upgrade(struct rows *rows, struct error *error)
{
    const bool old = rows->spaces < SPACE_COUNT;
    rows->spaces = SPACE_COUNT;
    return !old || (create_table(rows, SPACE_AUDIT, error) &&
                    execute(rows, format_text("PRAGMA user_version = %d", STORE_FORMAT), error));
}

static bool check_format(struct rows *rows, struct error *error)
{
    sqlite3_stmt *query = NULL;
    if (!prepare(rows, &query,
                 format_text("SELECT * FROM pragma_application_id, pragma_user_version"), error))
        return false;
    bool ok = sqlite3_step(query) == SQLITE_ROW || failed(rows, error);
    if (ok && sqlite3_column_int(query, 0) != APPLICATION_ID)
        ok = FAIL(error, "%s is not an akalias database or backup", rows->path);
    if (ok && sqlite3_column_int(query, 1) == 1)
        rows->spaces = SPACE_AUDIT;
    else if (ok && sqlite3_column_int(query, 1) != STORE_FORMAT)
        ok = FAIL(error, "%s has format %d, and this akalias reads format %d; use a newer akalias",
                  rows->path, sqlite3_column_int(query, 1), STORE_FORMAT);
    sqlite3_finalize(query);
    return ok;
}

static bool prepare_all(struct rows *rows, struct error *error)
{
    static const char *const controls[] = {"BEGIN", "BEGIN IMMEDIATE", "COMMIT", "ROLLBACK"};
    bool ok = true;
    for (size_t i = 0; ok && i < CONTROL_COUNT; i++)
        ok = prepare(rows, &rows->controls[i], format_text("%s", controls[i]), error);
    for (size_t space = 0; ok && space < rows->spaces; space++) {
        sqlite3_stmt **statements = rows->statements[space];
        const char *table = table_names[space];
        ok = prepare(rows, &statements[PUT], format_text("REPLACE INTO %s VALUES (?, ?)", table),
                     error) &&
             prepare(rows, &statements[DELETE],
                     format_text("DELETE FROM %s WHERE id BETWEEN ? AND ?", table), error) &&
             prepare(rows, &statements[SCAN],
                     format_text("SELECT * FROM %s WHERE id BETWEEN ? AND ? ORDER BY id", table),
                     error);
    }
    return ok;
}

/* The commit is durable, whatever becomes of the checkpoint. */
static int after_commit(void *context, sqlite3 *db, const char *name, int frames)
{
    (void)context;
    (void)name;
    if (frames >= CHECKPOINT_FRAMES)
        wal_checkpoint(db);
    return SQLITE_OK;
}

static bool connect_to_file(struct rows *rows, enum rows_mode mode, struct error *error)
{
    const int access = mode == ROWS_READ_ONLY ? SQLITE_OPEN_READONLY : SQLITE_OPEN_READWRITE;
    if (stat(rows->path, &rows->opened) != 0)
        return FAIL(error, "cannot open %s: %s", rows->path, strerror(errno));
    /* SQLite would take "file:..." for a URI. */
    char *name = format_text("%s%s", rows->path[0] == '/' ? "" : "./", rows->path);
    const int result = sqlite3_open_v2(name, &rows->db, access | SQLITE_OPEN_NOMUTEX, NULL);
    free(name);
    if (result != SQLITE_OK)
        return failed(rows, error);
    sqlite3_busy_timeout(rows->db, BUSY_TIMEOUT_MS);
    sqlite3_wal_hook(rows->db, after_commit, NULL);
    if (mode == ROWS_NEW)
        return create_tables(rows, error);
    /* Rows are sealed, so zeroing the deleted ones would only double the writing. */
    return check_format(rows, error) &&
           (mode == ROWS_READ_ONLY ||
            (execute(rows,
                     format_text("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
                                 "PRAGMA secure_delete = OFF; PRAGMA journal_size_limit = %d",
                                 16 << 20),
                     error) &&
             upgrade(rows, error)));
}

struct rows *rows_open(const char *path, enum rows_mode mode, struct error *error)
{
    struct rows *rows = allocate(1, sizeof *rows);
    rows->path = format_text("%s", path);
    rows->spaces = SPACE_COUNT;
    if (connect_to_file(rows, mode, error) && prepare_all(rows, error))
        return rows;
    rows_close(rows);
    return NULL;
}

void rows_close(struct rows *rows)
{
    if (!rows)
        return;
    for (size_t i = 0; i < CONTROL_COUNT; i++)
        sqlite3_finalize(rows->controls[i]);
    for (size_t space = 0; space < SPACE_COUNT; space++)
        for (size_t verb = 0; verb < VERB_COUNT; verb++)
            sqlite3_finalize(rows->statements[space][verb]);
    if (rows->db && !rows->log_is_synced && wal_is_inherited(rows->db))
        sqlite3_db_config(rows->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    sqlite3_close(rows->db);
    free(rows->path);
    free(rows);
}

bool rows_have_moved(const struct rows *rows)
{
    struct stat now;
    return stat(rows->path, &now) != 0 || now.st_ino != rows->opened.st_ino ||
           now.st_dev != rows->opened.st_dev;
}

static bool sync_inherited_log(struct rows *rows, struct error *error)
{
    const int result = wal_is_inherited(rows->db) ? wal_rewrite(rows->db) : SQLITE_OK;
    rows->log_is_synced = result == SQLITE_OK;
    return rows->log_is_synced || FAIL(error, "%s-wal: %s", rows->path, sqlite3_errstr(result));
}

bool rows_begin(struct rows *rows, enum rows_access access, struct error *error)
{
    return run(rows, rows->controls[access], error) &&
           (access == ROWS_READ || rows->log_is_synced || sync_inherited_log(rows, error));
}

bool rows_commit(struct rows *rows, struct error *error)
{
    return run(rows, rows->controls[COMMIT], error);
}

void rows_rollback(struct rows *rows)
{
    struct error ignored;
    if (rows && !sqlite3_get_autocommit(rows->db))
        run(rows, rows->controls[ROLLBACK], &ignored);
}

bool rows_put(struct rows *rows, enum space space, int64_t key, struct span value,
              struct error *error)
{
    sqlite3_stmt *statement = rows->statements[space][PUT];
    sqlite3_bind_int64(statement, 1, key);
    if (sqlite3_bind_blob64(statement, 2, value.data, value.size, SQLITE_STATIC) != SQLITE_OK)
        return failed(rows, error);
    return run(rows, statement, error);
}

static sqlite3_stmt *over_range(sqlite3_stmt *statement, struct key_range keys)
{
    sqlite3_bind_int64(statement, 1, keys.first);
    sqlite3_bind_int64(statement, 2, keys.last);
    return statement;
}

bool rows_delete(struct rows *rows, enum space space, struct key_range keys, struct error *error)
{
    return run(rows, over_range(rows->statements[space][DELETE], keys), error);
}

static bool fell_apart(const struct rows *rows, struct error *error)
{
    return FAIL(error, "%s is damaged: its tables do not hold together", rows->path);
}

bool rows_check(struct rows *rows, enum space space, struct error *error)
{
    sqlite3_stmt *check = NULL;
    const char *what = space < SPACE_COUNT ? table_names[space] : "1";
    if (!prepare(rows, &check, format_text("PRAGMA quick_check(%s)", what), error))
        return false;
    bool ok = sqlite3_step(check) == SQLITE_ROW || failed(rows, error);
    if (ok && sqlite3_stricmp((const char *)sqlite3_column_text(check, 0), "ok") != 0)
        ok = fell_apart(rows, error);
    sqlite3_finalize(check);
    return ok;
}

bool rows_scan(struct rows *rows, enum space space, struct key_range keys, row_visitor *visit,
               void *context, struct error *error)
{
    if (space >= rows->spaces)
        return true;
    sqlite3_stmt *statement = over_range(rows->statements[space][SCAN], keys);
    bool ok = true;
    int result = SQLITE_DONE;
    int64_t previous = keys.first - 1;
    while (ok && (result = sqlite3_step(statement)) == SQLITE_ROW) {
        const uint8_t *data = sqlite3_column_blob(statement, 1);
        const struct span value = {data, (size_t)sqlite3_column_bytes(statement, 1)};
        const int64_t key = sqlite3_column_int64(statement, 0);
        ok = key > previous ? visit(context, key, value, error) : fell_apart(rows, error);
        previous = key;
    }
    if (ok && result != SQLITE_DONE)
        ok = failed(rows, error);
    sqlite3_reset(statement);
    return ok;
}
