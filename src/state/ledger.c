#include "state/ledger.h"

#include <stdlib.h>

#include "base/memory.h"

enum { TIME_SIZE = 5 };

void ledger_write(struct buffer *out, struct ledger_entry entry)
{
    write_be(out, 8, entry.alias.packed);
    write_be(out, 8, entry.holder.packed);
    write_be(out, TIME_SIZE, (uint64_t)entry.time);
}

bool ledger_read(struct reader *in, struct ledger_entry *entry)
{
    entry->alias.packed = read_u64(in);
    entry->holder.packed = read_u64(in);
    entry->time = (int64_t)read_be(in, TIME_SIZE);
    return !in->overrun;
}

void ledger_forget(struct buffer *kept, struct span entries, int64_t before)
{
    struct map *last_old_end = allocate(1, sizeof *last_old_end);
    struct ledger_entry entry;
    for (struct reader in = reader_of(entries); ledger_read(&in, &entry);)
        if (!entry.holder.packed && entry.time < before)
            map_put(last_old_end, entry.alias.packed, in.left);
    for (struct reader in = reader_of(entries); ledger_read(&in, &entry);) {
        const uint64_t *left_after_end = map_get(last_old_end, entry.alias.packed);
        if (!left_after_end || in.left < *left_after_end)
            ledger_write(kept, entry);
    }
    map_clear(last_old_end);
    free(last_old_end);
}

size_t ledger_ask(struct ledger_query *query, struct imsi alias)
{
    const uint64_t *known = map_get(&query->answer_by_alias, alias.packed);
    if (known)
        return *known;
    query->answers =
        grow(query->answers, &query->capacity, query->count + 1, sizeof *query->answers);
    query->answers[query->count] = (struct holding){.alias = alias};
    map_put(&query->answer_by_alias, alias.packed, query->count);
    return query->count++;
}

static void update(struct holding *answer, const struct ledger_entry *entry, int64_t at)
{
    if (entry->holder.packed) {
        /* After a clock was set back, two holdings can cover one time. The later start wins. */
        const bool outranked = at != LEDGER_LAST && answer->until && entry->time < answer->from;
        if (entry->time <= at && !outranked)
            *answer = (struct holding){entry->alias, entry->holder, entry->time, 0};
    } else if (answer->holder.packed && answer->until == 0) {
        answer->until = entry->time;
        if (at != LEDGER_LAST && entry->time < at)
            *answer = (struct holding){.alias = entry->alias};
    }
}

void ledger_consult(struct ledger_query *query, struct span entries)
{
    struct reader in = reader_of(entries);
    struct ledger_entry entry;
    while (ledger_read(&in, &entry)) {
        const uint64_t *place = map_get(&query->answer_by_alias, entry.alias.packed);
        if (place)
            update(&query->answers[*place], &entry, query->at);
    }
}

void ledger_query_free(struct ledger_query *query)
{
    free(query->answers);
    map_clear(&query->answer_by_alias);
    query->answers = NULL;
    query->count = query->capacity = 0;
}
