/*
 * The state of a data directory, kept durable. Any number of processes may each have a store on it.
 * One of them changes it at a time, and first catches up with what the others did.
 */
#ifndef AKALIAS_STORE_STORE_H
#define AKALIAS_STORE_STORE_H

#include "state/ledger.h"
#include "state/state.h"
#include "store/retention.h"

#define DATABASE_FILE "akalias.db"
#define MASTER_KEY_FILE "master.key"

/* For one thread at a time. Only `state` is for use outside this folder. */
struct store {
    struct state state;
    bool loaded;      /* whether `state` is what `head` describes, plus its own `changes` */
    struct head head; /* as last seen */
    int64_t fold_credit;
    struct pruning pruning;
    bool prune_now; /* with the next commit */

    char *path;
    char *lock_path;
    int lock;
    unsigned patience_ms; /* how long to wait for another process */
    struct master_key master;
    struct vault vault;
};

/* Reads the master key, and nothing else yet. NULL on failure. */
struct store *store_open(const char *directory, unsigned patience_ms, struct error *error);

/* Another store on the same site, for another thread. `other` may be in use meanwhile. */
struct store *store_open_again(const struct store *other, unsigned patience_ms);
void store_close(struct store *store);

/* Makes the database, with what `state` holds. It never replaces one. */
bool store_create(struct store *store, struct error *error);

/* Brings `state` up to date, for reading. */
bool store_refresh(struct store *store, struct error *error);

/* The same, and keeps other writers out until store_commit or store_abandon. */
bool store_begin(struct store *store, struct error *error);

/*
 * True once every change is durable. After a failure they may or may not be kept, so nothing that
 * rests on them may be answered; the store stays usable.
 */
bool store_commit(struct store *store, struct error *error);

/* Forgets the changes since store_begin. */
void store_abandon(struct store *store);

/*
 * After store_begin: the commit will also forget some of the ledger's holdings that ended before
 * that time. While store->pruning has shards left, the next call goes on with the same round.
 */
void store_prune_ledger(struct store *store, int64_t ended_before);

/* Needs no `state`. */
bool store_consult_ledger(struct store *store, struct ledger_query *query, struct error *error);

/* For this folder: a transaction on the vault, which is opened again if its file was replaced. */
bool store_enter(struct store *store, enum rows_access access, struct error *error);
void store_leave(struct store *store);
void store_disconnect(struct store *store);

#endif
