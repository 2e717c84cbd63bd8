/* Changing the master key. At every step one of the key's files opens the database. */
#ifndef AKALIAS_STORE_REKEY_H
#define AKALIAS_STORE_REKEY_H

#include "store/store.h"

struct rekeying {
    /* The new key's file, which is made if it is missing; or NULL, for a random key. */
    const char *new_key_path;
    /* Changes whatever else the old key gave away, in the same commit. */
    void (*renew)(struct state *state, const struct master_key *old);
    /* Also seals every row again, so that the old key and an old copy open nothing new. */
    bool new_data_key;

    bool resealed;     /* false if the database had the new key already */
    char *old_kept_as; /* unless the key is a credential; the caller frees it */
};

/* Also finishes one that was interrupted, or that another node made. */
bool store_change_master_key(struct store *store, struct rekeying *change, struct error *error);

#endif
