/*
 * The ledger in a vault. A commit appends its entries as one "recent" row. Now and then those are
 * sorted into shards by alias, so that a question reads only one shard.
 */
#ifndef AKALIAS_STORE_ARCHIVE_H
#define AKALIAS_STORE_ARCHIVE_H

#include "state/ledger.h"
#include "store/vault.h"

enum { ARCHIVE_SHARDS = 256 };

bool archive_append(struct vault *vault, struct head *head, struct span entries,
                    struct error *error);
bool archive_consult(struct vault *vault, struct ledger_query *query, struct error *error);

/* Whether every recent row that the head counts is there. */
bool archive_check(struct vault *vault, const struct head *head, struct error *error);

/* Moves the recent rows, and then `newest`, into the shards. */
bool archive_sort_recent(struct vault *vault, struct head *head, struct span newest,
                         struct error *error);
struct key_range archive_shard_keys(unsigned shard);

#endif
