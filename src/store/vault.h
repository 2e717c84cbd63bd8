/* A database whose rows are sealed under its own key, which is sealed under the master key. */
#ifndef AKALIAS_STORE_VAULT_H
#define AKALIAS_STORE_VAULT_H

#include "store/master.h"
#include "store/rows.h"

/* The rows of SPACE_META. */
enum { META_KEY = 0, META_HEAD = 1, META_AUDIT_COUNT = 2 };

/* Whether the site lives here (migrate.h). The numbers are stored. */
enum standing { STANDING_IN_SERVICE = 0, STANDING_ARRIVING = 1, STANDING_LEFT = 2 };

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

    /* Format 1 ends before these. */
    uint64_t standing;
    uint64_t migration; /* random, and the same at both of its ends */
};

/* Tells a row of the journal from any other that has had its id. */
struct journal_mark {
    uint64_t id;
    uint64_t salt;
};

/* All zero is closed. */
struct vault {
    struct rows *rows;
    char *name;
    struct sealing_key key;
    struct buffer sealed;
    struct journal_mark mark; /* of the row that was last read or written */
};

/* Opens the rows, with no key yet. Whatever it returns, vault_close follows. */
bool vault_attach(struct vault *vault, const char *location, enum rows_mode mode,
                  unsigned patience_ms, struct error *error);
void vault_close(struct vault *vault);

/* In a write transaction: one stores a new key, and the other the present one. */
bool vault_make_key(struct vault *vault, const struct master_key *master, struct error *error);
bool vault_store_key(struct vault *vault, const struct master_key *master, struct error *error);

/* Reads the sealed key. Until the next write, vault_unlock can then try master keys on it. */
bool vault_fetch_key(struct vault *vault, struct error *error);
bool vault_unlock(struct vault *vault, const struct master_key *master);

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
