/*
 * The state of a site, kept durable. Any number of processes may each have a store on it. One of
 * them changes it at a time, and first catches up with what the others did.
 */
#ifndef AKALIAS_STORE_STORE_H
#define AKALIAS_STORE_STORE_H

#include "state/ledger.h"
#include "state/state.h"
#include "store/key_source.h"
#include "store/retention.h"

#define DATABASE_FILE "akalias.db"

/* For one thread at a time. Only `state` and `name` are for use outside this folder. */
struct store {
    struct state state;
    bool loaded;              /* whether `state` is what `head` describes, plus its own `changes` */
    struct head head;         /* as last seen */
    struct journal_mark mark; /* of the last row that `state` rests on */
    struct head tried;        /* by a commit that failed, and may have been kept all the same */
    struct journal_mark tried_mark;
    int64_t fold_credit;
    struct pruning pruning;
    bool prune_now; /* with the next commit */

    char *directory;
    char *location; /* it may hold a password */
    char *name;     /* for messages */
    bool remote;
    int lock;
    unsigned patience_ms; /* how long to wait for another process */
    struct master_key master;
    struct key_source key_source;
    struct vault vault;

    struct head found; /* by the last store_enter */
    bool reconnected;  /* since `state` was last brought up to date */
    bool unproven;     /* a standby may lack some of what this connection has read */
    bool migrating;    /* so it may enter a database that is not in service */
};

/* `database` is a URL, or empty for SQLite. Reads only the master key yet. NULL on failure. */
struct store *store_open(const char *directory, const char *database, unsigned patience_ms,
                         struct error *error);

/* Another store on the same site, for another thread. `other` may be in use meanwhile. */
struct store *store_open_again(const struct store *other, unsigned patience_ms);
void store_close(struct store *store);

/* Makes the database, with what `state` holds. It never replaces one. */
bool store_create(struct store *store, struct error *error);

/* Brings `state` up to date, for reading. */
bool store_refresh(struct store *store, struct error *error);

/* The same, and keeps other writers out until store_commit or store_abandon. */
bool store_begin(struct store *store, struct error *error);

/* The same, if that needs no waiting and no catching up. Otherwise nothing has begun. */
bool store_begin_at_once(struct store *store);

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

#endif
