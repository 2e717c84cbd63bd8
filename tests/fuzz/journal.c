/* What the store unseals: records, which must survive being paged out, and the ledger's entries. */
#include "scene.h"
#include "state/ledger.h"
#include "state/records.h"
#include "state/sessions.h"

enum { SLOTS = 2 * SLOTS_PER_PAGE, TEXTS = 4 * TEXTS_PER_PAGE };

/* A slot or a text with a high number rightly takes gigabytes, so those below the limit shrink. */
static void lower_number(uint8_t *records, struct reader *in, uint32_t room)
{
    const struct span number = read_span(in, 4);
    const uint64_t value = load_be(number.data, number.size);
    if (value < SLOT_LIMIT)
        store_be(records + (number.data - records), number.size, value % room);
}

static void lower_numbers(struct buffer *records)
{
    struct subscriber ignored;
    for (struct reader in = reader_of(buffer_span(records)); in.left > 0;) {
        const uint8_t kind = read_u8(&in);
        if (kind >= RECORD_SUBSCRIBER && kind <= RECORD_FREE_SLOT)
            lower_number(records->data, &in, SLOTS);
        if (kind == RECORD_SITE) {
            record_read_site(&in, &(struct site){0});
        } else if (kind == RECORD_SUBSCRIBER) {
            record_read_subscriber(&in, &ignored);
        } else if (kind == RECORD_COUNTERS) {
            record_read_counters(&in, &ignored);
        } else if (kind == RECORD_HOLDINGS) {
            record_read_holdings(&in, &ignored.holds);
        } else if (kind == RECORD_ENTRY || kind == RECORD_NO_ENTRY) {
            read_span(&in, kind == RECORD_ENTRY ? 17 : 9);
        } else if (kind == RECORD_TEXT) {
            read_u8(&in);
            lower_number(records->data, &in, TEXTS);
            read_span(&in, read_u32(&in));
        } else if (kind == RECORD_SESSION || kind == RECORD_NO_SESSION) {
            sessions_apply(NULL, kind == RECORD_SESSION, &in);
        }
    }
}

/* The order within a table depends on its history, so only the bytes are counted. */
static uint64_t tally(struct span bytes)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < bytes.size; i++)
        sum += 1 + (uint64_t)bytes.data[i] * bytes.data[i];
    return sum;
}

static void check_pages(struct state *state)
{
    struct buffer pages = {0};
    snapshot(&pages, state);
    const uint64_t before = tally(buffer_span(&pages));
    state_clear(state);
    require(state_apply(state, buffer_span(&pages)));
    snapshot(&pages, state);
    require(tally(buffer_span(&pages)) == before);
    buffer_free(&pages);
}

static void check_buckets(const struct state *state)
{
    size_t members = 0;
    for (size_t number = 0; number < state->bucket_capacity; number++) {
        const struct bucket bucket = state_bucket(state, number);
        for (size_t i = 0; i < bucket.count; i++, members++)
            require(state_slot(state, bucket.slots[i])->bucket == number);
    }
    for (uint32_t slot = 0; slot < state->slot_count; slot++)
        members -= state_slot(state, slot) && state_slot(state, slot)->has_bucket;
    require(members == 0);
}

static void consult(struct reader *input)
{
    const int64_t at = (int64_t)read_be(input, 5);
    const struct span entries = read_rest(input);
    struct ledger_query query = {.at = at ? at : LEDGER_LAST};
    struct buffer copy = {0};
    struct ledger_entry entry;
    for (struct reader in = reader_of(entries); ledger_read(&in, &entry);) {
        ledger_write(&copy, entry);
        if (entry.alias.packed % 2)
            ledger_ask(&query, entry.alias);
    }
    const size_t whole = entries.size - entries.size % LEDGER_ENTRY_SIZE;
    require(span_equal(buffer_span(&copy), (struct span){entries.data, whole}));
    ledger_consult(&query, entries);
    for (size_t i = 0; i < query.count; i++) {
        const struct holding *answer = &query.answers[i];
        require(!answer->holder.packed || answer->from <= query.at);
        require(!answer->until || !at || answer->until >= at);
    }
    copy.size = 0;
    ledger_forget(&copy, entries, at);
    require(copy.size <= whole && (at > 0 || copy.size == whole));
    ledger_query_free(&query);
    buffer_free(&copy);
}

/* If the first byte is odd, a time and entries follow. Otherwise each piece is a journal's row. */
bool fuzz_journal(struct reader *input)
{
    static struct state state = {.shares_sessions = true};
    bool ok = true;
    if (read_u8(input) % 2) {
        consult(input);
        return false;
    }
    for (struct buffer piece = {0}; next_piece(&piece, input);) {
        lower_numbers(&piece);
        ok = ok && state_apply(&state, buffer_span(&piece));
    }
    if (ok) {
        check_buckets(&state);
        check_pages(&state);
    }
    const bool through = ok && state.slot_by_imsi.count > 0;
    state_clear(&state);
    return through;
}
