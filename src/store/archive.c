#include "store/archive.h"

enum { RECENT_MAX_ROWS = 2048, RECENT_MAX_BYTES = 65536 * LEDGER_ENTRY_SIZE };

static size_t shard_of(struct imsi alias)
{
    return map_shard_of(alias.packed) % ARCHIVE_SHARDS;
}

/* A shard's rows have its number in the high half of their keys, and the run in the low. */
struct key_range archive_shard_keys(unsigned shard)
{
    return (struct key_range){(int64_t)shard << 32, (int64_t)shard << 32 | UINT32_MAX};
}

static bool sort_into_shards(void *context, int64_t key, struct span entries, struct error *error)
{
    struct buffer *shards = context;
    struct reader in = reader_of(entries);
    struct ledger_entry entry;
    (void)key;
    (void)error;
    while (ledger_read(&in, &entry))
        if (entry.alias.packed) /* not padding */
            ledger_write(&shards[shard_of(entry.alias)], entry);
    return true;
}

bool archive_sort_recent(struct vault *vault, struct head *head, struct span newest,
                         struct error *error)
{
    struct buffer shards[ARCHIVE_SHARDS] = {{0}};
    bool ok = vault_scan(vault, SPACE_RECENT, ALL_KEYS, sort_into_shards, shards, error) &&
              sort_into_shards(shards, 0, newest, error) &&
              rows_delete(vault->rows, SPACE_RECENT, ALL_KEYS, error);
    for (size_t shard = 0; shard < ARCHIVE_SHARDS; shard++) {
        if (ok && shards[shard].size > 0)
            ok = vault_put(vault, SPACE_LEDGER, (int64_t)(shard << 32 | head->ledger_runs),
                           buffer_span(&shards[shard]), error);
        buffer_free(&shards[shard]);
    }
    head->ledger_runs++;
    head->recent_rows = head->recent_bytes = 0;
    return ok;
}

bool archive_append(struct vault *vault, struct head *head, struct span entries,
                    struct error *error)
{
    if (entries.size == 0)
        return true;
    head->recent_bytes += entries.size;
    if (++head->recent_rows > RECENT_MAX_ROWS || head->recent_bytes > RECENT_MAX_BYTES)
        return archive_sort_recent(vault, head, entries, error);
    return vault_put(vault, SPACE_RECENT, (int64_t)head->recent_rows, entries, error);
}

static bool consult_row(void *context, int64_t key, struct span entries, struct error *error)
{
    (void)key;
    (void)error;
    ledger_consult(context, entries);
    return true;
}

bool archive_consult(struct vault *vault, struct ledger_query *query, struct error *error)
{
    bool wanted[ARCHIVE_SHARDS] = {0};
    for (size_t i = 0; i < query->count; i++)
        wanted[shard_of(query->answers[i].alias)] = true;
    for (unsigned shard = 0; shard < ARCHIVE_SHARDS; shard++)
        if (wanted[shard] &&
            !vault_scan(vault, SPACE_LEDGER, archive_shard_keys(shard), consult_row, query, error))
            return false;
    return vault_scan(vault, SPACE_RECENT, ALL_KEYS, consult_row, query, error);
}

static bool count_row(void *count, int64_t key, struct span entries, struct error *error)
{
    ++*(uint64_t *)count;
    return accept_row(NULL, key, entries, error);
}

bool archive_check(struct vault *vault, const struct head *head, struct error *error)
{
    uint64_t count = 0;
    return vault_scan(vault, SPACE_RECENT, ALL_KEYS, count_row, &count, error) &&
           (count == head->recent_rows ||
            vault_damaged(vault, "rows of the ledger are missing", error));
}
