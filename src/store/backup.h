/* A backup is a database like the live one, in a single file, under the same master key. */
#ifndef AKALIAS_STORE_BACKUP_H
#define AKALIAS_STORE_BACKUP_H

#include "store/store.h"

/* Replaces only an earlier backup. Every row is checked as it is copied. */
bool backup_write(struct store *store, const char *path, struct error *error);

struct backup {
    struct vault vault;
    struct head head;
    struct state state;
};

/* Reads and checks all of it. NULL on failure. */
struct backup *backup_open(const char *path, const struct master_key *master, struct error *error);
void backup_close(struct backup *backup);

/* Whether the database is sound all through, also where loading does not read it. */
bool store_is_whole(struct store *store);

/*
 * After store_begin, in place of store_commit: the backup's state and ledger replace the store's.
 * The audit log only gains the entries that it lacks.
 */
bool backup_install(struct store *store, struct backup *backup, struct error *error);

/* After a failure to read it: whether backup_install_afresh may take its database's place. */
bool store_may_start_afresh(struct store *store);

/*
 * For a store whose database is missing or damaged. The new one appears whole or not at all. The
 * old files get the name in `*kept_as`, which the caller frees; it stays NULL if there were none.
 */
bool backup_install_afresh(struct store *store, struct backup *backup, char **kept_as,
                           struct error *error);

/* A site: a vault in a transaction, and the state that it holds. */
struct contents {
    struct vault *vault;
    struct head head;
    struct state *state;
};

/* For this folder, in a write transaction, which it commits. */
bool vault_refill(struct vault *vault, const struct contents *contents, struct error *error);

#endif
