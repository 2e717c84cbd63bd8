/* The key that everything stored is sealed under. It is in no database and no backup. */
#ifndef AKALIAS_STORE_MASTER_H
#define AKALIAS_STORE_MASTER_H

#include "base/crypto.h"
#include "base/file.h"

struct master_key {
    struct sealing_key sealing;
};

/* Never replaces a file. */
bool master_key_create(const char *path, struct error *error);
bool master_key_write(const struct master_key *key, const char *path, enum draft_mode mode,
                      struct error *error);
bool master_key_read(struct master_key *key, const char *path, struct error *error);

#endif
