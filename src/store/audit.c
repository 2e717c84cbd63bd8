#include "store/audit.h"

#include "store/access.h"

enum { SALVAGE_GAP_LIMIT = 1000 };

/* The count has a row of its own, so that an entry does not disturb those who follow the head. */
static bool read_count(struct vault *vault, uint64_t *count, struct error *error)
{
    struct buffer row = {0};
    const bool ok = vault_get(vault, SPACE_META, META_AUDIT_COUNT, &row, error);
    *count = row.size == 8 ? load_be(row.data, 8) : 0;
    buffer_free(&row);
    return ok;
}

static bool write_count(struct vault *vault, uint64_t count, struct error *error)
{
    uint8_t row[8];
    store_be(row, sizeof row, count);
    return vault_put(vault, SPACE_META, META_AUDIT_COUNT, SPAN_OF(row), error);
}

static bool entries_are_missing(const struct vault *vault, struct error *error)
{
    return vault_damaged(vault, "entries of the audit log are missing", error);
}

static bool refuse_row(void *vault, int64_t key, struct span entry, struct error *error)
{
    (void)key;
    (void)entry;
    return entries_are_missing(vault, error);
}

/* Without its count, the log would be overwritten from the start. */
static bool find_end(struct vault *vault, uint64_t *count, struct error *error)
{
    return read_count(vault, count, error) &&
           vault_scan(vault, SPACE_AUDIT, (struct key_range){(int64_t)*count + 1, INT64_MAX},
                      refuse_row, vault, error);
}

bool audit_append(struct store *store, const struct span *entries, size_t count,
                  struct error *error)
{
    struct vault *vault = &store->vault;
    uint64_t last = 0;
    bool ok = store_enter(store, ROWS_WRITE, error) && find_end(vault, &last, error);
    for (size_t i = 0; ok && i < count; i++)
        ok = vault_put(vault, SPACE_AUDIT, (int64_t)++last, entries[i], error);
    ok = ok && write_count(vault, last, error) && rows_commit(vault->rows, error);
    store_leave(store);
    if (!ok)
        store_disconnect(store);
    return ok;
}

struct reading {
    const struct vault *vault;
    uint64_t next;
    row_visitor *visit;
    void *context;
};

static bool visit_in_turn(void *context, int64_t key, struct span entry, struct error *error)
{
    struct reading *reading = context;
    if ((uint64_t)key != reading->next++)
        return entries_are_missing(reading->vault, error);
    return reading->visit(reading->context, key, entry, error);
}

static bool read_entries(struct vault *vault, uint64_t first, uint64_t limit, row_visitor *visit,
                         void *context, struct error *error)
{
    struct reading reading = {vault, first, visit, context};
    uint64_t last = 0;
    if (!find_end(vault, &last, error))
        return false;
    if (first > last || limit == 0)
        return true;
    if (limit <= last - first)
        last = first + limit - 1;
    return vault_scan(vault, SPACE_AUDIT, (struct key_range){(int64_t)first, (int64_t)last},
                      visit_in_turn, &reading, error) &&
           (reading.next > last || entries_are_missing(vault, error));
}

bool audit_read(struct store *store, uint64_t first, uint64_t limit, row_visitor *visit,
                void *context, struct error *error)
{
    const bool ok = store_enter(store, ROWS_READ, error) &&
                    read_entries(&store->vault, first ? first : 1, limit, visit, context, error);
    store_leave(store);
    return ok;
}

struct merge {
    struct vault *to;
    uint64_t last;
    struct map unmatched; /* how many of its entries have each digest */
    int64_t reached;      /* in the other log */
    bool failed;          /* to write */
};

static uint64_t digest_of(struct span entry)
{
    uint8_t digest[SHA256_SIZE];
    hash_parts(HASH_SHA256, digest, &entry, 1);
    return load_be(digest, 8) | 1;
}

static bool note_entry(void *context, int64_t key, struct span entry, struct error *error)
{
    struct merge *merge = context;
    const uint64_t digest = digest_of(entry);
    const uint64_t *count = map_get(&merge->unmatched, digest);
    (void)error;
    map_put(&merge->unmatched, digest, count ? *count + 1 : 1);
    merge->last = (uint64_t)key;
    return true;
}

static bool add_if_new(void *context, int64_t key, struct span entry, struct error *error)
{
    struct merge *merge = context;
    const uint64_t digest = digest_of(entry);
    const uint64_t *count = map_get(&merge->unmatched, digest);
    merge->reached = key;
    if (count && *count > 0)
        map_put(&merge->unmatched, digest, *count - 1);
    else
        merge->failed = !vault_put(merge->to, SPACE_AUDIT, (int64_t)++merge->last, entry, error);
    return !merge->failed;
}

/* Goes on behind each row that cannot be read, until the damage seems to have no end. */
static bool salvage(struct merge *merge, struct vault *from, struct error *error)
{
    struct error ignored;
    for (unsigned gaps = 0; gaps < SALVAGE_GAP_LIMIT && !merge->failed; gaps++)
        if (vault_scan(from, SPACE_AUDIT, (struct key_range){++merge->reached, INT64_MAX},
                       add_if_new, merge, &ignored))
            break;
    return !merge->failed || FAIL(error, "%s", ignored.text);
}

static bool merge_entries(struct vault *to, struct vault *from, bool salvaging, struct error *error)
{
    struct merge merge = {.to = to};
    const bool ok = read_entries(to, 1, UINT64_MAX, note_entry, &merge, error) &&
                    (salvaging ? salvage(&merge, from, error)
                               : read_entries(from, 1, UINT64_MAX, add_if_new, &merge, error));
    map_clear(&merge.unmatched);
    return ok && write_count(to, merge.last, error);
}

bool audit_merge(struct vault *to, struct vault *from, struct error *error)
{
    return merge_entries(to, from, false, error);
}

bool audit_salvage(struct vault *to, struct vault *damaged, struct error *error)
{
    return merge_entries(to, damaged, true, error);
}

bool audit_check(struct vault *vault, struct error *error)
{
    return read_entries(vault, 1, UINT64_MAX, accept_row, NULL, error);
}
