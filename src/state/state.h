/*
 * Everything that the home network knows, in memory. Each change made through these functions also
 * appends a record (records.h) to `changes`, which the store makes durable.
 */
#ifndef AKALIAS_STATE_STATE_H
#define AKALIAS_STATE_STATE_H

#include "state/subscriber.h"
#include "state/texts.h"

enum { SLOTS_PER_PAGE = 512, TEXTS_PER_PAGE = 64, SLOT_LIMIT = 1 << 28 };

/* The numbers of these three are stored. */
enum table {
    TABLE_ALIASES,
    TABLE_REGISTRATIONS,
    TABLE_CANCELLATIONS,
    TABLE_SCHEME_WORDS,
    TABLE_SCHEME_INDEX,
    TABLE_COUNT
};
enum text_kind {
    TEXT_PROFILE,
    TEXT_NODE,
    TEXT_SUCI_KEY,
    TEXT_TOKEN,
    TEXT_PSEUDONYM_KEY,
    TEXT_KIND_COUNT
};
enum page_kind {
    PAGE_SITE = 0,
    PAGE_SUBSCRIBERS = 1,
    PAGE_COUNTERS = 2,
    PAGE_TEXTS = 8,     /* plus the text_kind */
    PAGE_TABLE = 16,    /* plus the table */
    PAGE_SESSIONS = 24, /* plus the session_kind */
    PAGE_KIND_LIMIT = 32
};

struct site {
    struct imsi pool; /* the prefix of every alias */
    uint8_t k_group[16];
    int64_t last_sweep;
};

struct bucket {
    uint32_t *slots;
    size_t count;
    size_t capacity;
};

/* Which pages of one kind may differ from their stored copy. */
struct dirty_pages {
    bool *flags;
    size_t capacity;
};

/* All zero is an empty state. */
struct state {
    struct site site;
    struct subscriber **pages; /* of slots; a subscriber never moves */
    size_t page_capacity;
    uint32_t slot_count;
    struct map tables[TABLE_COUNT];
    struct texts texts[TEXT_KIND_COUNT];
    bool shares_sessions;      /* see sessions.h; it outlasts state_clear */
    struct expiring *sessions; /* a table of each kind, or NULL */
    /* If set, it sees each subscriber in a bucket that is put or loaded. It outlasts state_clear.
     */
    void (*prepare)(struct subscriber *subscriber);

    /* Derived from the above. */
    struct map slot_by_imsi;
    struct bucket *buckets;
    size_t bucket_capacity;
    uint32_t scheme_counts[SCHEME_ID_LIMIT];
    uint32_t no_free_slot_below;
    uint8_t most_tuak_iterations; /* of any in a bucket since the state was loaded; 0 if none */

    /* For the store. */
    struct buffer changes;
    struct buffer ledger;
    struct dirty_pages dirty[PAGE_KIND_LIMIT];
    uint64_t epoch; /* rises whenever the state is emptied, so that caches can tell */
};

void state_clear(struct state *state);

/* NULL if the slot is free, or nobody has the IMSI. */
struct subscriber *state_slot(const struct state *state, uint32_t slot);
struct subscriber *state_find(const struct state *state, struct imsi imsi);

/* Starts to bring a slot, free or not, into the cache, and returns it. NULL beyond the last. */
const struct subscriber *state_prefetch(const struct state *state, uint32_t slot);

struct bucket state_bucket(const struct state *state, size_t bucket);

/* Adds a subscriber, or replaces the one with that IMSI. Returns the state's own copy. */
struct subscriber *state_put_subscriber(struct state *state, const struct subscriber *subscriber);
void state_remove_subscriber(struct state *state, const struct subscriber *subscriber);

/* After a change in place: to sqn or last_challenge, to holds, or to the site. */
void state_save_counters(struct state *state, const struct subscriber *subscriber);
void state_save_holdings(struct state *state, const struct subscriber *subscriber);
void state_save_site(struct state *state);

void state_put_entry(struct state *state, enum table table, uint64_t key, uint64_t value);
void state_remove_entry(struct state *state, enum table table, uint64_t key);

void state_put_text(struct state *state, enum text_kind kind, uint32_t number, struct span text);

/* The number of this text, which is added if it is new. */
uint32_t state_intern(struct state *state, enum text_kind kind, struct span text);

/* Changes nothing, but costs a commit as a real change would. */
void state_pad(struct state *state);

/* The same, with as many bytes as a subscriber's holdings and counters. */
void state_pad_like_challenge(struct state *state);

/* The same for the ledger, unless this commit already has an entry. */
void state_pad_ledger(struct state *state);

/* Replays records. False if they are malformed, which leaves the state unusable. */
bool state_apply(struct state *state, struct span records);

#endif
