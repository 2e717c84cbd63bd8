#include "state/pages.h"

#include "base/memory.h"
#include "state/records.h"
#include "state/sessions.h"

void page_touch(struct state *state, unsigned kind, uint32_t number)
{
    struct dirty_pages *dirty = &state->dirty[kind];
    if (number >= dirty->capacity)
        dirty->flags = grow(dirty->flags, &dirty->capacity, (size_t)number + 1, sizeof(bool));
    dirty->flags[number] = true;
}

uint64_t page_next_dirty(const struct state *state, uint64_t from)
{
    size_t number = (uint32_t)from;
    for (uint64_t kind = from >> 32; kind < PAGE_KIND_LIMIT; kind++, number = 0)
        for (; number < state->dirty[kind].capacity; number++)
            if (state->dirty[kind].flags[number])
                return kind << 32 | number;
    return PAGE_NONE;
}

void pages_mark_stored(struct state *state)
{
    for (size_t kind = 0; kind < PAGE_KIND_LIMIT; kind++)
        for (size_t number = 0; number < state->dirty[kind].capacity; number++)
            state->dirty[kind].flags[number] = false;
}

static bool holds_nothing(const struct holdings *holds)
{
    return !(holds->current.packed | holds->next.packed | holds->rescue.packed |
             holds->last_replaced.packed | holds->draws);
}

static void write_slots(const struct state *state, unsigned kind, uint32_t page, struct buffer *out)
{
    for (uint32_t i = 0; i < SLOTS_PER_PAGE; i++) {
        const struct subscriber *subscriber = state_slot(state, page * SLOTS_PER_PAGE + i);
        if (!subscriber)
            continue;
        if (kind == PAGE_SUBSCRIBERS) {
            record_write_subscriber(out, subscriber);
            continue;
        }
        record_write_counters(out, subscriber);
        if (!holds_nothing(&subscriber->holds))
            record_write_holdings(out, subscriber);
    }
}

static void write_text_page(const struct state *state, enum text_kind kind, uint32_t page,
                            struct buffer *out)
{
    for (uint32_t number = page * TEXTS_PER_PAGE; number < (page + 1) * TEXTS_PER_PAGE; number++) {
        const struct span text = texts_get(&state->texts[kind], number);
        if (text.size > 0)
            record_write_text(out, kind, number, text);
    }
}

static void write_shard(const struct state *state, enum table table, uint32_t page,
                        struct buffer *out)
{
    const struct map_shard *shard = &state->tables[table].shards[page];
    for (uint32_t i = 0; i < shard->capacity; i++)
        if (shard->entries[i].key)
            record_write_entry(out, table, shard->entries[i]);
}

static void write_page(const struct state *state, unsigned kind, uint32_t page, struct buffer *out)
{
    if (kind >= PAGE_SESSIONS)
        sessions_write_page(state, (enum session_kind)(kind - PAGE_SESSIONS), page, out);
    else if (kind >= PAGE_TABLE)
        write_shard(state, (enum table)(kind - PAGE_TABLE), page, out);
    else if (kind >= PAGE_TEXTS)
        write_text_page(state, (enum text_kind)(kind - PAGE_TEXTS), page, out);
    else if (kind == PAGE_SITE)
        record_write_site(out, &state->site);
    else
        write_slots(state, kind, page, out);
}

void page_take(struct state *state, uint64_t id, struct buffer *out)
{
    write_page(state, (unsigned)(id >> 32), (uint32_t)id, out);
    state->dirty[id >> 32].flags[(uint32_t)id] = false;
}

void pages_touch_all(struct state *state)
{
    page_touch(state, PAGE_SITE, 0);
    for (uint32_t page = 0; page < state->slot_count / SLOTS_PER_PAGE; page++) {
        page_touch(state, PAGE_SUBSCRIBERS, page);
        page_touch(state, PAGE_COUNTERS, page);
    }
    for (unsigned kind = 0; kind < TEXT_KIND_COUNT; kind++)
        for (uint32_t page = 0; page <= state->texts[kind].last / TEXTS_PER_PAGE; page++)
            page_touch(state, PAGE_TEXTS + kind, page);
    for (unsigned table = 0; table < TABLE_COUNT; table++)
        for (uint32_t page = 0; page < MAP_SHARDS; page++)
            if (state->tables[table].shards[page].count > 0)
                page_touch(state, PAGE_TABLE + table, page);
    sessions_touch_all(state);
}

void pages_take_all(struct state *state, struct buffer *out)
{
    pages_touch_all(state);
    for (uint64_t id = page_next_dirty(state, 0); id != PAGE_NONE; id = page_next_dirty(state, id))
        page_take(state, id, out);
}
