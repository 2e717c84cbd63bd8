#include "state/sessions.h"

#include "base/memory.h"
#include "state/pages.h"
#include "state/records.h"

enum { SESSION_SIZE_LIMIT = 16384, WORD = 8 };

static const uint16_t layout = SESSION_LAYOUT;

static bool is_shared(const struct state *state)
{
    return state && state->shares_sessions;
}

/* Nothing leaves a shared table by itself, so that every node's is the same. */
static struct expiring *shared_table(struct state *state, size_t kind)
{
    if (!state->sessions) {
        state->sessions = allocate(SESSION_KIND_COUNT, sizeof *state->sessions);
        for (size_t i = 0; i < SESSION_KIND_COUNT; i++) {
            state->sessions[i].limit = SIZE_MAX;
            state->sessions[i].lifetime = UINT64_MAX;
        }
    }
    return &state->sessions[kind];
}

static void touch(struct state *state, unsigned kind, uint64_t key)
{
    page_touch(state, PAGE_SESSIONS + kind, map_shard_of(key | 1));
}

static size_t word_size(size_t size, size_t at)
{
    return size - at < WORD ? size - at : WORD;
}

/* Most of a session is zeros. One byte before every eight words says which of them are not. */
static void write_sparse(struct buffer *out, const uint8_t *bytes, size_t size)
{
    static const uint8_t zeros[WORD];
    size_t mask_at = 0;
    for (size_t at = 0; at < size; at += WORD) {
        const size_t bit = at / WORD % 8;
        if (bit == 0) {
            mask_at = out->size;
            write_be(out, 1, 0);
        }
        if (memcmp(bytes + at, zeros, word_size(size, at)) != 0) {
            out->data[mask_at] |= (uint8_t)(1 << bit);
            write_bytes(out, bytes + at, word_size(size, at));
        }
    }
}

/* Into zeros, or nowhere. */
static void read_sparse(struct reader *in, uint8_t *bytes, size_t size)
{
    uint8_t mask = 0;
    for (size_t at = 0; at < size; at += WORD) {
        const size_t bit = at / WORD % 8;
        if (bit == 0)
            mask = read_u8(in);
        if (mask >> bit & 1 && bytes)
            read_bytes(in, bytes + at, word_size(size, at));
        else if (mask >> bit & 1)
            read_span(in, word_size(size, at));
    }
}

static void write_session(struct buffer *out, unsigned kind, const struct expiring_item *item)
{
    write_be(out, 1, RECORD_SESSION);
    write_be(out, 1, kind);
    write_be(out, 8, item->key);
    write_be(out, 8, item->added);
    write_bytes(out, &layout, sizeof layout);
    write_be(out, 2, item->size);
    write_sparse(out, (const uint8_t *)item->contents, item->size);
}

void session_save(struct sessions *sessions, struct state *state, uint64_t key)
{
    if (!is_shared(state))
        return;
    write_session(&state->changes, sessions->kind,
                  expiring_item(shared_table(state, sessions->kind), key));
    touch(state, sessions->kind, key);
}

void session_end(struct sessions *sessions, struct state *state, uint64_t key)
{
    if (!is_shared(state)) {
        expiring_remove(&sessions->local, key);
    } else if (expiring_item(shared_table(state, sessions->kind), key)) {
        expiring_remove(shared_table(state, sessions->kind), key);
        write_be(&state->changes, 1, RECORD_NO_SESSION);
        write_be(&state->changes, 1, sessions->kind);
        write_be(&state->changes, 8, key);
        touch(state, sessions->kind, key);
    }
}

void sessions_drop_old(struct sessions *sessions, struct state *state, uint64_t now)
{
    if (!is_shared(state)) {
        expiring_drop_old(&sessions->local, now);
        return;
    }
    const struct expiring *table = shared_table(state, sessions->kind);
    while (table->oldest && expiring_is_old(&sessions->local, table->oldest, now))
        session_end(sessions, state, table->oldest->key);
}

void *session_add(struct sessions *sessions, struct state *state, uint64_t key, size_t size,
                  uint64_t now)
{
    if (!is_shared(state))
        return expiring_add(&sessions->local, key, size, now);
    struct expiring *table = shared_table(state, sessions->kind);
    sessions_drop_old(sessions, state, now);
    expiring_remove(table, key);
    while (table->oldest && table->by_key.count >= sessions->local.limit)
        session_end(sessions, state, table->oldest->key);
    return expiring_add(table, key, size, now);
}

void *session_find(struct sessions *sessions, struct state *state, uint64_t key, size_t size,
                   uint64_t now)
{
    struct expiring_item *item = expiring_item(
        is_shared(state) ? shared_table(state, sessions->kind) : &sessions->local, key);
    return item && item->size >= size && !expiring_is_old(&sessions->local, item, now)
               ? item->contents
               : NULL;
}

void sessions_close(struct sessions *sessions)
{
    expiring_clear(&sessions->local);
}

bool sessions_apply(struct state *state, bool added, struct reader *in)
{
    const uint8_t kind = read_u8(in);
    const uint64_t key = read_u64(in);
    if (kind >= SESSION_KIND_COUNT)
        return false;
    if (is_shared(state)) {
        expiring_remove(shared_table(state, kind), key);
        touch(state, kind, key);
    }
    if (!added)
        return true;
    const uint64_t time = read_u64(in);
    const bool ours = span_equal(read_span(in, sizeof layout),
                                 (struct span){(const uint8_t *)&layout, sizeof layout});
    const size_t size = read_u16(in);
    if (size > SESSION_SIZE_LIMIT)
        return false;
    read_sparse(in,
                is_shared(state) && ours ? expiring_add(shared_table(state, kind), key, size, time)
                                         : NULL,
                size);
    return true;
}

void sessions_write_page(const struct state *state, enum session_kind kind, uint32_t page,
                         struct buffer *out)
{
    const struct expiring *table = &state->sessions[kind];
    const struct map_shard *shard = &table->by_key.shards[page];
    for (uint32_t i = 0; i < shard->capacity; i++)
        if (shard->entries[i].key)
            write_session(out, kind, expiring_item(table, shard->entries[i].key));
}

void sessions_touch_all(struct state *state)
{
    for (unsigned kind = 0; state->sessions && kind < SESSION_KIND_COUNT; kind++)
        for (uint32_t page = 0; page < MAP_SHARDS; page++)
            if (state->sessions[kind].by_key.shards[page].count > 0)
                page_touch(state, PAGE_SESSIONS + kind, page);
}

void sessions_put_in_order(struct state *state)
{
    for (size_t kind = 0; state->sessions && kind < SESSION_KIND_COUNT; kind++)
        expiring_sort(&state->sessions[kind]);
}

void sessions_clear(struct state *state)
{
    for (size_t kind = 0; state->sessions && kind < SESSION_KIND_COUNT; kind++)
        expiring_clear(&state->sessions[kind]);
    free(state->sessions);
    state->sessions = NULL;
}
