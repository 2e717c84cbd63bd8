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
    ROWS_NEW, /* in an empty file that nobody else sees yet; the caller syncs it */
};

struct rows;

/* NULL on failure. */
struct rows *rows_open(const char *path, enum rows_mode mode, struct error *error);
void rows_close(struct rows *rows);

/* Whether the path has come to name another file, or none. */
bool rows_have_moved(const struct rows *rows);

enum rows_access { ROWS_READ, ROWS_WRITE };

bool rows_begin(struct rows *rows, enum rows_access access, struct error *error);
bool rows_commit(struct rows *rows, struct error *error);
void rows_rollback(struct rows *rows);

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
bool rows_scan(struct rows *rows, enum space space, struct key_range keys, row_visitor *visit,
               void *context, struct error *error);

#endif
