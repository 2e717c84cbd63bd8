#include "state/state.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/secret.h"
#include "state/ledger.h"
#include "state/pages.h"
#include "state/records.h"
#include "state/sessions.h"

void state_clear(struct state *state)
{
    const uint64_t epoch = state->epoch;
    const bool shares_sessions = state->shares_sessions;
    void (*const prepare)(struct subscriber *) = state->prepare;
    sessions_clear(state);
    for (size_t i = 0; i < state->page_capacity; i++)
        release(state->pages[i], SLOTS_PER_PAGE * sizeof(struct subscriber));
    for (size_t i = 0; i < state->bucket_capacity; i++)
        free(state->buckets[i].slots);
    for (size_t i = 0; i < TABLE_COUNT; i++)
        map_clear(&state->tables[i]);
    for (size_t i = 0; i < TEXT_KIND_COUNT; i++)
        texts_clear(&state->texts[i]);
    for (size_t i = 0; i < PAGE_KIND_LIMIT; i++)
        free(state->dirty[i].flags);
    free(state->pages);
    free(state->buckets);
    map_clear(&state->slot_by_imsi);
    buffer_free(&state->changes);
    buffer_free(&state->ledger);
    wipe(state, sizeof *state);
    state->epoch = epoch + 1;
    state->shares_sessions = shares_sessions;
    state->prepare = prepare;
}

static struct subscriber *place_of(const struct state *state, uint32_t slot)
{
    return &state->pages[slot / SLOTS_PER_PAGE][slot % SLOTS_PER_PAGE];
}

/* The slot, whether it is free or not. */
static struct subscriber *reach_slot(struct state *state, uint32_t slot)
{
    for (; state->slot_count <= slot; state->slot_count += SLOTS_PER_PAGE) {
        const size_t page = state->slot_count / SLOTS_PER_PAGE;
        state->pages = grow(state->pages, &state->page_capacity, page + 1, sizeof(void *));
        state->pages[page] = allocate(SLOTS_PER_PAGE, sizeof(struct subscriber));
    }
    return place_of(state, slot);
}

struct subscriber *state_slot(const struct state *state, uint32_t slot)
{
    if (slot >= state->slot_count || !place_of(state, slot)->imsi.packed)
        return NULL;
    return place_of(state, slot);
}

const struct subscriber *state_prefetch(const struct state *state, uint32_t slot)
{
    enum { CACHE_LINE = 64 };
    if (slot >= state->slot_count)
        return NULL;
    const struct subscriber *place = place_of(state, slot);
    for (size_t at = 0; at < sizeof *place; at += CACHE_LINE)
        __builtin_prefetch((const char *)place + at);
    __builtin_prefetch((const char *)(place + 1) - 1); /* slots do not start on a line */
    return place;
}

struct subscriber *state_find(const struct state *state, struct imsi imsi)
{
    const uint64_t *slot = map_get(&state->slot_by_imsi, imsi.packed);
    return slot ? place_of(state, (uint32_t)*slot) : NULL;
}

struct bucket state_bucket(const struct state *state, size_t bucket)
{
    return bucket < state->bucket_capacity ? state->buckets[bucket] : (struct bucket){0};
}

static void join_bucket(struct state *state, const struct subscriber *subscriber)
{
    state->buckets = grow(state->buckets, &state->bucket_capacity, subscriber->bucket + 1U,
                          sizeof *state->buckets);
    struct bucket *bucket = &state->buckets[subscriber->bucket];
    bucket->slots = grow(bucket->slots, &bucket->capacity, bucket->count + 1, sizeof(uint32_t));
    bucket->slots[bucket->count++] = subscriber->slot;
}

static void leave_bucket(struct state *state, const struct subscriber *subscriber)
{
    struct bucket *bucket = &state->buckets[subscriber->bucket];
    size_t at = 0;
    while (bucket->slots[at] != subscriber->slot)
        at++;
    bucket->slots[at] = bucket->slots[--bucket->count];
}

static void note_member(struct state *state, struct subscriber *member)
{
    const struct credentials *keys = &member->keys;
    if (keys->algorithm == ALGORITHM_TUAK && keys->iterations > state->most_tuak_iterations)
        state->most_tuak_iterations = keys->iterations;
    if (state->prepare)
        state->prepare(member);
}

/* Gives a slot new contents, which may be nobody, and keeps the derived state in step. */
static struct subscriber *set_slot(struct state *state, uint32_t slot, const struct subscriber *to)
{
    struct subscriber *place = reach_slot(state, slot);
    const bool same_bucket = place->has_bucket && to->has_bucket && place->bucket == to->bucket;
    if (place->imsi.packed) {
        state->scheme_counts[place->scheme]--;
        if (place->has_bucket && !same_bucket)
            leave_bucket(state, place);
        /* In a replay, a newer page may already have this IMSI in another slot. */
        if (state_find(state, place->imsi) == place)
            map_remove(&state->slot_by_imsi, place->imsi.packed);
    }
    if (place != to)
        *place = *to;
    place->slot = slot;
    place->has_derived = false;
    if (place->imsi.packed) {
        state->scheme_counts[place->scheme]++;
        if (place->has_bucket && !same_bucket)
            join_bucket(state, place);
        if (place->has_bucket)
            note_member(state, place);
        map_put(&state->slot_by_imsi, place->imsi.packed, slot);
    } else if (slot < state->no_free_slot_below) {
        state->no_free_slot_below = slot;
    }
    page_touch(state, PAGE_SUBSCRIBERS, slot / SLOTS_PER_PAGE);
    page_touch(state, PAGE_COUNTERS, slot / SLOTS_PER_PAGE);
    return place;
}

struct subscriber *state_put_subscriber(struct state *state, const struct subscriber *subscriber)
{
    const struct subscriber *existing = state_find(state, subscriber->imsi);
    while (!existing && state_slot(state, state->no_free_slot_below))
        state->no_free_slot_below++;
    struct subscriber *stored =
        set_slot(state, existing ? existing->slot : state->no_free_slot_below, subscriber);
    record_write_subscriber(&state->changes, stored);
    record_write_counters(&state->changes, stored);
    if (existing || stored->has_bucket || stored->issued)
        record_write_holdings(&state->changes, stored);
    return stored;
}

static void free_slot(struct state *state, uint32_t slot)
{
    static const struct subscriber nobody;
    set_slot(state, slot, &nobody);
}

void state_remove_subscriber(struct state *state, const struct subscriber *subscriber)
{
    write_be(&state->changes, 1, RECORD_FREE_SLOT);
    write_be(&state->changes, 4, subscriber->slot);
    free_slot(state, subscriber->slot);
}

void state_save_counters(struct state *state, const struct subscriber *subscriber)
{
    record_write_counters(&state->changes, subscriber);
    page_touch(state, PAGE_COUNTERS, subscriber->slot / SLOTS_PER_PAGE);
}

void state_save_holdings(struct state *state, const struct subscriber *subscriber)
{
    record_write_holdings(&state->changes, subscriber);
    page_touch(state, PAGE_COUNTERS, subscriber->slot / SLOTS_PER_PAGE);
}

void state_save_site(struct state *state)
{
    record_write_site(&state->changes, &state->site);
    page_touch(state, PAGE_SITE, 0);
}

static void set_entry(struct state *state, unsigned table, uint64_t key, const uint64_t *value)
{
    if (value)
        map_put(&state->tables[table], key, *value);
    else
        map_remove(&state->tables[table], key);
    page_touch(state, PAGE_TABLE + table, map_shard_of(key));
}

void state_put_entry(struct state *state, enum table table, uint64_t key, uint64_t value)
{
    record_write_entry(&state->changes, table, (struct map_entry){key, value});
    set_entry(state, table, key, &value);
}

void state_remove_entry(struct state *state, enum table table, uint64_t key)
{
    write_be(&state->changes, 1, RECORD_NO_ENTRY);
    write_be(&state->changes, 1, table);
    write_be(&state->changes, 8, key);
    set_entry(state, table, key, NULL);
}

static void set_text(struct state *state, unsigned kind, uint32_t number, struct span text)
{
    texts_set(&state->texts[kind], number, text);
    page_touch(state, PAGE_TEXTS + kind, number / TEXTS_PER_PAGE);
}

void state_put_text(struct state *state, enum text_kind kind, uint32_t number, struct span text)
{
    record_write_text(&state->changes, kind, number, text);
    set_text(state, kind, number, text);
}

uint32_t state_intern(struct state *state, enum text_kind kind, struct span text)
{
    uint32_t number = texts_find(&state->texts[kind], text);
    if (number == 0) {
        number = state->texts[kind].last + 1;
        state_put_text(state, kind, number, text);
    }
    return number;
}

void state_pad(struct state *state)
{
    write_be(&state->changes, 1, RECORD_PADDING);
}

void state_pad_like_challenge(struct state *state)
{
    static const struct subscriber nobody;
    const size_t start = state->changes.size;
    record_write_holdings(&state->changes, &nobody);
    record_write_counters(&state->changes, &nobody);
    memset(state->changes.data + start, RECORD_PADDING, state->changes.size - start);
}

void state_pad_ledger(struct state *state)
{
    if (state->ledger.size == 0)
        ledger_write(&state->ledger, (struct ledger_entry){0});
}

static bool apply_to_slot(struct state *state, uint8_t kind, struct reader *in)
{
    const uint32_t slot = read_u32(in);
    if (slot >= SLOT_LIMIT)
        return false;
    struct subscriber *place = reach_slot(state, slot);
    page_touch(state, PAGE_COUNTERS, slot / SLOTS_PER_PAGE);
    if (kind == RECORD_COUNTERS) {
        record_read_counters(in, place);
    } else if (kind == RECORD_HOLDINGS) {
        record_read_holdings(in, &place->holds);
    } else if (kind == RECORD_FREE_SLOT) {
        free_slot(state, slot);
    } else {
        struct subscriber updated = *place;
        const bool valid = record_read_subscriber(in, &updated);
        if (valid)
            set_slot(state, slot, &updated);
        wipe(&updated, sizeof updated);
        return valid;
    }
    return true;
}

static bool apply_to_table(struct state *state, uint8_t kind, struct reader *in)
{
    const uint8_t table = read_u8(in);
    const uint64_t key = read_u64(in);
    const uint64_t value = kind == RECORD_ENTRY ? read_u64(in) : 0;
    if (table >= TABLE_COUNT || key == 0)
        return false;
    set_entry(state, table, key, kind == RECORD_ENTRY ? &value : NULL);
    return true;
}

static bool apply_to_texts(struct state *state, struct reader *in)
{
    const uint8_t kind = read_u8(in);
    const uint32_t number = read_u32(in);
    const struct span text = read_span(in, read_u32(in));
    if (kind >= TEXT_KIND_COUNT || number == 0 || number >= SLOT_LIMIT)
        return false;
    set_text(state, kind, number, text);
    return true;
}

static bool apply_record(struct state *state, struct reader *in)
{
    const uint8_t kind = read_u8(in);
    switch (kind) {
    case RECORD_PADDING:
        return true;
    case RECORD_SITE:
        record_read_site(in, &state->site);
        page_touch(state, PAGE_SITE, 0);
        return true;
    case RECORD_SUBSCRIBER:
    case RECORD_COUNTERS:
    case RECORD_HOLDINGS:
    case RECORD_FREE_SLOT:
        return apply_to_slot(state, kind, in);
    case RECORD_ENTRY:
    case RECORD_NO_ENTRY:
        return apply_to_table(state, kind, in);
    case RECORD_TEXT:
        return apply_to_texts(state, in);
    case RECORD_SESSION:
    case RECORD_NO_SESSION:
        return sessions_apply(state, kind == RECORD_SESSION, in);
    default:
        return false;
    }
}

bool state_apply(struct state *state, struct span records)
{
    struct reader in = reader_of(records);
    while (in.left > 0)
        if (!apply_record(state, &in))
            return false;
    return !in.overrun;
}
