#include "store/retention.h"

#include "store/archive.h"

enum { BYTES_PER_STEP = 16384 * LEDGER_ENTRY_SIZE };

/* A shard's rows are in the order of time, so only its first ones can have anything to forget. */
struct old_rows {
    int64_t before;
    struct key_range keys;
    struct buffer entries;
    bool complete;
};

static bool gather(void *context, int64_t key, struct span entries, struct error *error)
{
    struct old_rows *old = context;
    struct reader in = reader_of(entries);
    struct ledger_entry entry;
    (void)error;
    old->complete = true;
    while (old->complete && ledger_read(&in, &entry))
        old->complete = entry.time >= old->before;
    if (old->complete)
        return false;
    old->keys.last = key;
    write_span(&old->entries, entries);
    return true;
}

/* What is left of the old rows becomes one, so the next round reads little more than is new. */
static bool prune_shard(struct vault *vault, unsigned shard, int64_t before, size_t *bytes_read,
                        struct error *error)
{
    struct old_rows old = {.before = before, .keys = archive_shard_keys(shard)};
    struct buffer kept = {0};
    bool ok = vault_scan(vault, SPACE_LEDGER, old.keys, gather, &old, error) || old.complete;
    ledger_forget(&kept, buffer_span(&old.entries), before);
    if (ok && kept.size < old.entries.size)
        ok = rows_delete(vault->rows, SPACE_LEDGER, old.keys, error) &&
             (kept.size == 0 ||
              vault_put(vault, SPACE_LEDGER, old.keys.last, buffer_span(&kept), error));
    *bytes_read += old.entries.size;
    buffer_free(&old.entries);
    buffer_free(&kept);
    return ok;
}

struct pruning pruning_begin(int64_t ended_before)
{
    return (struct pruning){ended_before, ARCHIVE_SHARDS};
}

bool pruning_step(struct pruning *pruning, struct vault *vault, struct head *head,
                  struct error *error)
{
    bool ok = pruning->shards_left < ARCHIVE_SHARDS || head->recent_rows == 0 ||
              archive_sort_recent(vault, head, (struct span){0}, error);
    for (size_t bytes_read = 0; ok && pruning->shards_left > 0 && bytes_read < BYTES_PER_STEP;)
        ok = prune_shard(vault, --pruning->shards_left, pruning->ended_before, &bytes_read, error);
    return ok;
}
