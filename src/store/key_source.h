/* Where a store finds its master key, also after that has been changed under it. */
#ifndef AKALIAS_STORE_KEY_SOURCE_H
#define AKALIAS_STORE_KEY_SOURCE_H

#include "store/vault.h"

#define MASTER_KEY_FILE "master.key"

/* Behind the key's path: the next key, while a change is under way. */
#define NEXT_KEY_SUFFIX ".new"

/* The path of the systemd credential, if there is one. The caller frees it. */
char *master_key_credential(void);

struct key_source {
    char *path;
    bool is_credential;
    /* With this a running server goes on, though it has not been given the new master key. */
    bool has_data_key;
    struct sealing_key data_key;
};

/* Whatever it returns, key_source_close follows. */
bool key_source_open(struct key_source *source, struct master_key *master, const char *directory,
                     struct error *error);
void key_source_close(struct key_source *source);

/* Another thread may be in key_source_unlock with the originals. */
void key_source_copy(struct key_source *source, struct master_key *master,
                     const struct key_source *from, const struct master_key *from_master);

/* After vault_fetch_key. If it takes a newer master key from a file, `master` becomes that. */
bool key_source_unlock(struct key_source *source, struct master_key *master, struct vault *vault,
                       struct error *error);

#endif
