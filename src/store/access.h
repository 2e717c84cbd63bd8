/* For this folder: a store's way to its database. */
#ifndef AKALIAS_STORE_ACCESS_H
#define AKALIAS_STORE_ACCESS_H

#include "base/file.h"
#include "store/store.h"

/* Opens the vault, and again if its file was replaced or its server has hung up. */
bool store_connect(struct store *store, struct error *error);
void store_disconnect(struct store *store);

/* A transaction on the vault, whose head is then in store->found. */
bool store_enter(struct store *store, enum rows_access access, struct error *error);
void store_leave(struct store *store);

/* A database in the making, which nobody sees until it is whole. All zero is closed. */
struct new_database {
    struct vault vault; /* in a transaction, which the caller commits */
    bool is_file;
    struct draft draft;
};

/* Whatever it returns, new_database_close follows. */
bool new_database_open(struct new_database *made, const char *location, const struct store *store,
                       struct error *error);

/* After the commit. */
bool new_database_sync(struct new_database *made, struct error *error);
bool new_database_publish(struct new_database *made, enum draft_mode mode, struct error *error);
void new_database_close(struct new_database *made);

#endif
