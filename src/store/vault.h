/* A database whose rows are sealed under its own key, which is sealed under the master key. */
#ifndef AKALIAS_STORE_VAULT_H
#define AKALIAS_STORE_VAULT_H

#include "store/master.h"
#include "store/rows.h"

/* The rows of SPACE_META. */
enum { META_KEY = 0, META_HEAD = 1, META_AUDIT_COUNT = 2 };

/* Where the database stands. Every commit rewrites it. */
struct head {
    uint64_t stamp;      /* random, new at every commit */
    uint64_t generation; /* random, new when a restore replaces everything */
    uint64_t written;    /* when */
    uint64_t subscribers;

    /* Journal ids, in rising order. */
    uint64_t trimmed; /* rows up to here are deleted */
    uint64_t folded;  /* rows up to here are in the pages */
    uint64_t folding; /* rows up to here will be, when the pass that is under way ends */
    uint64_t last;

    uint64_t next_page;     /* of that pass */
    uint64_t journal_bytes; /* written since it began */

    uint64_t recent_rows;
    uint64_t recent_bytes;
    uint64_t ledger_runs;
};

/* All zero is closed. */
struct vault {
    struct rows *rows;
    char *path;
    struct sealing_key key;
    struct buffer sealed;
};

/* A ROWS_NEW vault gets a new key. */
bool vault_open(struct vault *vault, const char *path, enum rows_mode mode,
                const struct master_key *master, struct error *error);
void vault_close(struct vault *vault);

bool vault_put(struct vault *vault, enum space space, int64_t key, struct span plain,
               struct error *error);
bool vault_scan(struct vault *vault, enum space space, struct key_range keys, row_visitor *visit,
                void *context, struct error *error);
/* Appends nothing if there is no such row. */
bool vault_get(struct vault *vault, enum space space, int64_t key, struct buffer *plain,
               struct error *error);
bool vault_copy(struct vault *to, struct vault *from, enum space space, struct error *error);

bool vault_read_head(struct vault *vault, struct head *head, struct error *error);

/* Stamps the head, writes it and commits. */
bool vault_commit(struct vault *vault, struct head *head, struct error *error);

/* Always false. */
bool vault_damaged(const struct vault *vault, const char *how, struct error *error);

#endif
