/* rows.h on SQLite. */
#include <errno.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "base/buffer.h"
#include "base/file.h"
#include "base/memory.h"
#include "store/backend.h"
#include "store/wal.h"

enum { APPLICATION_ID = 0x616b616c /* "akal" */, BUSY_TIMEOUT_MS = 2000 };

/* More make each checkpoint a longer stall. Fewer bring it into the p99 of lone requests. */
enum { CHECKPOINT_FRAMES = 500 };

enum verb { PUT, DELETE, SCAN, VERB_COUNT };
enum control { BEGIN_READ = ROWS_READ, BEGIN_WRITE = ROWS_WRITE, COMMIT, ROLLBACK, CONTROL_COUNT };

struct sqlite {
    struct rows rows;
    sqlite3 *db;
    char *path;
    struct stat opened;
    size_t spaces; /* format 1 has no audit log */
    bool log_is_synced;
    sqlite3_stmt *statements[SPACE_COUNT][VERB_COUNT];
    sqlite3_stmt *controls[CONTROL_COUNT];
};

static struct sqlite *sqlite_of(struct rows *rows)
{
    return (struct sqlite *)rows;
}

static bool failed(const struct sqlite *self, struct error *error)
{
    const int code = sqlite3_errcode(self->db);
    const int cause = sqlite3_system_errno(self->db);
    if (code == SQLITE_NOTADB)
        return FAIL(error, "%s is not an akalias database or backup, or is damaged", self->path);
    if (cause && (code == SQLITE_IOERR || code == SQLITE_CANTOPEN))
        return FAIL(error, "%s: %s (%s)", self->path, sqlite3_errmsg(self->db), strerror(cause));
    return FAIL(error, "%s: %s", self->path, sqlite3_errmsg(self->db));
}

/* Frees `sql`. */
static bool execute(const struct sqlite *self, char *sql, struct error *error)
{
    const bool ok = sqlite3_exec(self->db, sql, NULL, NULL, NULL) == SQLITE_OK;
    free(sql);
    return ok || failed(self, error);
}

/* Frees `sql`. */
static bool prepare(const struct sqlite *self, sqlite3_stmt **statement, char *sql,
                    struct error *error)
{
    const bool ok = sqlite3_prepare_v2(self->db, sql, -1, statement, NULL) == SQLITE_OK;
    free(sql);
    return ok || failed(self, error);
}

static bool run(const struct sqlite *self, sqlite3_stmt *statement, struct error *error)
{
    const bool ok = sqlite3_step(statement) == SQLITE_DONE || failed(self, error);
    sqlite3_reset(statement);
    return ok;
}

static bool create_table(const struct sqlite *self, size_t space, struct error *error)
{
    return execute(
        self,
        format_text("CREATE TABLE IF NOT EXISTS %s (id INTEGER PRIMARY KEY, sealed BLOB NOT NULL)",
                    table_names[space]),
        error);
}

static bool create_tables(const struct sqlite *self, struct error *error)
{
    bool ok = execute(self,
                      format_text("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;"
                                  "PRAGMA application_id = %d; PRAGMA user_version = %d",
                                  APPLICATION_ID, STORE_FORMAT),
                      error);
    for (size_t space = 0; ok && space < SPACE_COUNT; space++)
        ok = create_table(self, space, error);
    return ok;
}

/* Either step may be repeated, by another process or after a crash. */
static bool upgrade(struct sqlite *self, struct error *error)
{
    const bool old = self->spaces < SPACE_COUNT;
    self->spaces = SPACE_COUNT;
    return !old || (create_table(self, SPACE_AUDIT, error) &&
                    execute(self, format_text("PRAGMA user_version = %d", STORE_FORMAT), error));
}

static bool check_format(struct sqlite *self, struct error *error)
{
    sqlite3_stmt *query = NULL;
    if (!prepare(self, &query,
                 format_text("SELECT * FROM pragma_application_id, pragma_user_version"), error))
        return false;
    bool ok = sqlite3_step(query) == SQLITE_ROW || failed(self, error);
    if (ok && sqlite3_column_int(query, 0) != APPLICATION_ID)
        ok = FAIL(error, "%s is not an akalias database or backup", self->path);
    if (ok && sqlite3_column_int(query, 1) == 1)
        self->spaces = SPACE_AUDIT;
    else if (ok && sqlite3_column_int(query, 1) != STORE_FORMAT)
        ok = format_is_unknown(self->path, sqlite3_column_int(query, 1), error);
    sqlite3_finalize(query);
    return ok;
}

static bool prepare_all(struct sqlite *self, struct error *error)
{
    static const char *const controls[] = {"BEGIN", "BEGIN IMMEDIATE", "COMMIT", "ROLLBACK"};
    bool ok = true;
    for (size_t i = 0; ok && i < CONTROL_COUNT; i++)
        ok = prepare(self, &self->controls[i], format_text("%s", controls[i]), error);
    for (size_t space = 0; ok && space < self->spaces; space++) {
        sqlite3_stmt **statements = self->statements[space];
        const char *table = table_names[space];
        ok = prepare(self, &statements[PUT], format_text("REPLACE INTO %s VALUES (?, ?)", table),
                     error) &&
             prepare(self, &statements[DELETE],
                     format_text("DELETE FROM %s WHERE id BETWEEN ? AND ?", table), error) &&
             prepare(self, &statements[SCAN],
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

static bool connect_to_file(struct sqlite *self, enum rows_mode mode, struct error *error)
{
    const int access = mode == ROWS_READ_ONLY ? SQLITE_OPEN_READONLY : SQLITE_OPEN_READWRITE;
    if (stat(self->path, &self->opened) != 0)
        return FAIL(error, "cannot open %s: %s", self->path, strerror(errno));
    /* SQLite would take "file:..." for a URI. */
    char *name = format_text("%s%s", self->path[0] == '/' ? "" : "./", self->path);
    const int result = sqlite3_open_v2(name, &self->db, access | SQLITE_OPEN_NOMUTEX, NULL);
    free(name);
    if (result != SQLITE_OK)
        return failed(self, error);
    sqlite3_busy_timeout(self->db, BUSY_TIMEOUT_MS);
    sqlite3_wal_hook(self->db, after_commit, NULL);
    if (mode == ROWS_NEW)
        return create_tables(self, error);
    /* Rows are sealed, so zeroing the deleted ones would only double the writing. */
    return check_format(self, error) &&
           (mode == ROWS_READ_ONLY ||
            (execute(self,
                     format_text("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
                                 "PRAGMA secure_delete = OFF; PRAGMA journal_size_limit = %d",
                                 16 << 20),
                     error) &&
             upgrade(self, error)));
}

static void close_rows(struct rows *rows)
{
    struct sqlite *self = sqlite_of(rows);
    for (size_t i = 0; i < CONTROL_COUNT; i++)
        sqlite3_finalize(self->controls[i]);
    for (size_t space = 0; space < SPACE_COUNT; space++)
        for (size_t verb = 0; verb < VERB_COUNT; verb++)
            sqlite3_finalize(self->statements[space][verb]);
    if (self->db && !self->log_is_synced && wal_is_inherited(self->db))
        sqlite3_db_config(self->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    sqlite3_close(self->db);
    free(self->path);
    free(self);
}

static struct rows *open_rows(const char *path, enum rows_mode mode, unsigned patience_ms,
                              struct error *error)
{
    struct sqlite *self = allocate(1, sizeof *self);
    (void)patience_ms; /* writers wait for each other in lock.c */
    self->rows.backend = &sqlite_backend;
    self->path = format_text("%s", path);
    self->spaces = SPACE_COUNT;
    if (connect_to_file(self, mode, error) && prepare_all(self, error))
        return &self->rows;
    close_rows(&self->rows);
    return NULL;
}

static char *name_of(const char *path)
{
    return format_text("%s", path);
}

static bool exist(const char *path, bool *found, struct error *error)
{
    (void)error;
    *found = file_exists(path);
    return true;
}

static bool have_moved(struct rows *rows)
{
    const struct sqlite *self = sqlite_of(rows);
    struct stat now;
    return stat(self->path, &now) != 0 || now.st_ino != self->opened.st_ino ||
           now.st_dev != self->opened.st_dev;
}

static bool sync_inherited_log(struct sqlite *self, struct error *error)
{
    const int result = wal_is_inherited(self->db) ? wal_rewrite(self->db) : SQLITE_OK;
    self->log_is_synced = result == SQLITE_OK;
    return self->log_is_synced || FAIL(error, "%s-wal: %s", self->path, sqlite3_errstr(result));
}

static bool begin(struct rows *rows, enum rows_access access, struct error *error)
{
    struct sqlite *self = sqlite_of(rows);
    return run(self, self->controls[access], error) &&
           (access == ROWS_READ || self->log_is_synced || sync_inherited_log(self, error));
}

static bool commit(struct rows *rows, struct error *error)
{
    const struct sqlite *self = sqlite_of(rows);
    return run(self, self->controls[COMMIT], error);
}

static void rollback(struct rows *rows)
{
    const struct sqlite *self = sqlite_of(rows);
    struct error ignored;
    if (!sqlite3_get_autocommit(self->db))
        run(self, self->controls[ROLLBACK], &ignored);
}

static bool put(struct rows *rows, enum space space, int64_t key, struct span value,
                struct error *error)
{
    const struct sqlite *self = sqlite_of(rows);
    sqlite3_stmt *statement = self->statements[space][PUT];
    sqlite3_bind_int64(statement, 1, key);
    if (sqlite3_bind_blob64(statement, 2, value.data, value.size, SQLITE_STATIC) != SQLITE_OK)
        return failed(self, error);
    return run(self, statement, error);
}

static sqlite3_stmt *over_range(sqlite3_stmt *statement, struct key_range keys)
{
    sqlite3_bind_int64(statement, 1, keys.first);
    sqlite3_bind_int64(statement, 2, keys.last);
    return statement;
}

static bool erase(struct rows *rows, enum space space, struct key_range keys, struct error *error)
{
    const struct sqlite *self = sqlite_of(rows);
    return run(self, over_range(self->statements[space][DELETE], keys), error);
}

static bool fell_apart(const struct sqlite *self, struct error *error)
{
    return FAIL(error, "%s is damaged: its tables do not hold together", self->path);
}

static bool check_rows(struct rows *rows, enum space space, struct error *error)
{
    const struct sqlite *self = sqlite_of(rows);
    sqlite3_stmt *check = NULL;
    const char *what = space < SPACE_COUNT ? table_names[space] : "1";
    if (!prepare(self, &check, format_text("PRAGMA quick_check(%s)", what), error))
        return false;
    bool ok = sqlite3_step(check) == SQLITE_ROW || failed(self, error);
    if (ok && sqlite3_stricmp((const char *)sqlite3_column_text(check, 0), "ok") != 0)
        ok = fell_apart(self, error);
    sqlite3_finalize(check);
    return ok;
}

static bool scan(struct rows *rows, enum space space, struct key_range keys, row_visitor *visit,
                 void *context, struct error *error)
{
    const struct sqlite *self = sqlite_of(rows);
    if (space >= self->spaces)
        return true;
    sqlite3_stmt *statement = over_range(self->statements[space][SCAN], keys);
    bool ok = true;
    int result = SQLITE_DONE;
    int64_t previous = keys.first - 1;
    while (ok && (result = sqlite3_step(statement)) == SQLITE_ROW) {
        const uint8_t *data = sqlite3_column_blob(statement, 1);
        const struct span value = {data, (size_t)sqlite3_column_bytes(statement, 1)};
        const int64_t key = sqlite3_column_int64(statement, 0);
        ok = key > previous ? visit(context, key, value, error) : fell_apart(self, error);
        previous = key;
    }
    if (ok && result != SQLITE_DONE)
        ok = failed(self, error);
    sqlite3_reset(statement);
    return ok;
}

const struct backend sqlite_backend = {
    .name = name_of,
    .exist = exist,
    .open = open_rows,
    .close = close_rows,
    .have_moved = have_moved,
    .begin = begin,
    .commit = commit,
    .rollback = rollback,
    .put = put,
    .erase = erase,
    .check = check_rows,
    .scan = scan,
};
