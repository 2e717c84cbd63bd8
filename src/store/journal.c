#include "store/journal.h"

#include "scheme/card_half.h"
#include "state/pages.h"
#include "state/sessions.h"

enum {
    ROW_OVERHEAD = 48,
    /* A pass starts when the journal has grown by the larger of these. */
    PASS_MIN_BYTES = 1 << 20,
    PASS_BYTES_PER_ITEM = 64, /* a subscriber, or a pseudonym */
    TRIM_ROWS = 8,
    TRIM_PACE = 8,
    /* A batch this large is an import, and goes straight into the pages. */
    LARGE_BATCH = 32 << 20,
};

struct replay {
    const struct vault *vault;
    struct state *state;
    uint64_t rows;
};

static bool apply_row(void *context, int64_t key, struct span records, struct error *error)
{
    struct replay *replay = context;
    (void)key;
    replay->rows++;
    return state_apply(replay->state, records) ||
           vault_damaged(replay->vault, "it has a record that this akalias cannot read", error);
}

bool journal_replay(struct vault *vault, const struct head *head, uint64_t after,
                    struct state *state, struct error *error)
{
    struct replay replay = {vault, state, 0};
    const struct key_range range = {(int64_t)after + 1, (int64_t)head->last};
    if (!vault_scan(vault, SPACE_JOURNAL, range, apply_row, &replay, error))
        return false;
    if (replay.rows != head->last - after || state->slot_by_imsi.count != head->subscribers)
        return vault_damaged(vault, "rows are missing", error);
    for (size_t scheme = SCHEME_COUNT; scheme < SCHEME_ID_LIMIT; scheme++)
        if (state->scheme_counts[scheme] > 0)
            return FAIL(error, "%s uses a scheme that only a newer akalias has", vault->name);
    return true;
}

bool journal_load(struct vault *vault, const struct head *head, struct state *state,
                  struct error *error)
{
    struct replay replay = {vault, state, 0};
    /* Nothing counts the pages, and without one its counters would start again from 0. */
    if (!rows_check(vault->rows, SPACE_PAGE, error) ||
        !vault_scan(vault, SPACE_PAGE, ALL_KEYS, apply_row, &replay, error))
        return false;
    pages_mark_stored(state);
    const bool ok = journal_replay(vault, head, head->folded, state, error);
    sessions_put_in_order(state);
    return ok;
}

/* Goes on with the pass while there is credit. */
static bool fold(struct vault *vault, struct head *head, struct state *state, int64_t *credit,
                 struct error *error)
{
    struct buffer page = {0};
    bool ok = true;
    while (ok && *credit > 0) {
        const uint64_t id = page_next_dirty(state, head->next_page);
        if (id == PAGE_NONE) {
            head->folded = head->folding;
            *credit = 0;
            break;
        }
        page.size = 0;
        page_take(state, id, &page);
        ok = vault_put(vault, SPACE_PAGE, (int64_t)id, buffer_span(&page), error);
        head->next_page = id + 1;
        *credit -= (int64_t)page.size + ROW_OVERHEAD;
    }
    buffer_free(&page);
    return ok;
}

static void begin_pass(struct head *head)
{
    head->folding = head->last;
    head->next_page = 0;
    head->journal_bytes = 0;
}

static bool trim(struct vault *vault, struct head *head, uint64_t rows, struct error *error)
{
    const uint64_t foldable = head->folded - head->trimmed;
    if (foldable == 0)
        return true;
    const int64_t first = (int64_t)head->trimmed + 1;
    head->trimmed += foldable < rows ? foldable : rows;
    return rows_delete(vault->rows, SPACE_JOURNAL,
                       (struct key_range){first, (int64_t)head->trimmed}, error);
}

bool journal_fold_all(struct vault *vault, struct head *head, struct state *state,
                      struct error *error)
{
    int64_t credit = INT64_MAX;
    head->subscribers = state->slot_by_imsi.count;
    head->last++;
    begin_pass(head);
    return fold(vault, head, state, &credit, error) && trim(vault, head, UINT64_MAX, error);
}

static uint64_t pass_interval(const struct head *head, const struct state *state)
{
    const uint64_t items = head->subscribers + state->tables[TABLE_ALIASES].count;
    return items * PASS_BYTES_PER_ITEM > PASS_MIN_BYTES ? items * PASS_BYTES_PER_ITEM
                                                        : PASS_MIN_BYTES;
}

/*
 * Deleting a row reads all of it, and old rows may be of any size. So a commit takes a share of
 * them, in step with its share of the interval, by whose end e^-TRIM_PACE of them are left.
 */
static uint64_t rows_to_trim(const struct head *head, size_t size, uint64_t interval)
{
    return TRIM_ROWS + (head->folded - head->trimmed) * size * TRIM_PACE / interval;
}

bool journal_append(struct vault *vault, struct head *head, struct state *state, int64_t *credit,
                    struct error *error)
{
    const size_t size = state->changes.size + ROW_OVERHEAD;
    if (size > LARGE_BATCH)
        return journal_fold_all(vault, head, state, error);
    head->subscribers = state->slot_by_imsi.count;
    head->journal_bytes += size;
    if (!vault_put(vault, SPACE_JOURNAL, (int64_t)++head->last, buffer_span(&state->changes),
                   error))
        return false;

    const uint64_t interval = pass_interval(head, state);
    if (head->folding == head->folded && head->journal_bytes > interval)
        begin_pass(head);
    /* Other nodes follow from afar, and would have to load afresh if the rows went too soon. */
    if (state->shares_sessions && head->folding == head->folded &&
        head->journal_bytes < interval / 2)
        return true;
    /* Trimming comes first, so that other processes can still read the row just written. */
    if (!trim(vault, head, rows_to_trim(head, size, interval), error))
        return false;
    if (head->folding == head->folded)
        return true;
    *credit += (int64_t)size; /* during a pass, pages are written as fast as the journal */
    return fold(vault, head, state, credit, error);
}
