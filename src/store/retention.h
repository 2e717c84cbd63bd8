/* Forgetting the holdings that ended long ago. One that has not ended stays, however old it is. */
#ifndef AKALIAS_STORE_RETENTION_H
#define AKALIAS_STORE_RETENTION_H

#include "store/vault.h"

/* One round through the ledger's shards. All zero is none under way. */
struct pruning {
    int64_t ended_before;
    unsigned shards_left;
};

struct pruning pruning_begin(int64_t ended_before);

/* In a write transaction: a few shards, or one if it is large. */
bool pruning_step(struct pruning *pruning, struct vault *vault, struct head *head,
                  struct error *error);

#endif
