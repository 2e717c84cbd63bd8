/* All that the store asks of a database: numbered byte strings, changed in transactions. */
#ifndef AKALIAS_STORE_ROWS_H
#define AKALIAS_STORE_ROWS_H

#include "base/bytes.h"
#include "base/error.h"

/* Of the database, and so of a backup (docs/formats.md). */
enum { STORE_FORMAT = 2 };

/* The numbers are authenticated with each row. */
enum space {
    SPACE_META,
    SPACE_JOURNAL,
    SPACE_PAGE,
    SPACE_RECENT,
    SPACE_LEDGER,
    SPACE_AUDIT,
    SPACE_COUNT
};

/* Both ends are included. */
struct key_range {
    int64_t first;
    int64_t last;
};

#define ALL_KEYS ((struct key_range){0, INT64_MAX})

enum rows_mode {
    ROWS_LIVE,
    ROWS_READ_ONLY,
    /* In an empty file that nobody else sees yet, which the caller syncs; or, on a server, in
     * tables that appear with the first commit. */
    ROWS_NEW,
};

struct rows;

/* A location is the path of a SQLite file, or the URL of a PostgreSQL database, which is remote. */
bool rows_are_remote(const char *location);

/* For messages, since a URL may hold a password. The caller frees the result. */
char *rows_name(const char *location);

/* False if it cannot tell. */
bool rows_exist(const char *location, bool *found, struct error *error);

/* NULL on failure. A remote database keeps writers apart by itself, and waits that long for one. */
struct rows *rows_open(const char *location, enum rows_mode mode, unsigned patience_ms,
                       struct error *error);
void rows_close(struct rows *rows);

/* Whether the path has come to name another file, or none; or the server has hung up. */
bool rows_have_moved(struct rows *rows);

/* Before rows_begin, a hint: the transaction will scan these rows. */
void rows_foresee(struct rows *rows, enum space space, struct key_range keys);

enum rows_access { ROWS_READ, ROWS_WRITE };

bool rows_begin(struct rows *rows, enum rows_access access, struct error *error);
bool rows_commit(struct rows *rows, struct error *error);
void rows_rollback(struct rows *rows);

/* In a transaction. A failure may show only at its commit. */
bool rows_put(struct rows *rows, enum space space, int64_t key, struct span value,
              struct error *error);
bool rows_delete(struct rows *rows, enum space space, struct key_range keys, struct error *error);

/*
 * Reads all of a space, or of the file if that is SPACE_COUNT, to find damage that would make a
 * scan leave rows out.
 */
bool rows_check(struct rows *rows, enum space space, struct error *error);

/* In the order of their keys, until one visit fails. */
typedef bool row_visitor(void *context, int64_t key, struct span value, struct error *error);
row_visitor accept_row; /* does nothing */
bool rows_scan(struct rows *rows, enum space space, struct key_range keys, row_visitor *visit,
               void *context, struct error *error);

#endif
