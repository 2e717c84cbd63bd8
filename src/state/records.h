/*
 * The stored form of the state (docs/formats.md). A record gives a whole value, never a difference,
 * so replaying one over a newer page does no harm.
 */
#ifndef AKALIAS_STATE_RECORDS_H
#define AKALIAS_STATE_RECORDS_H

#include "base/reader.h"
#include "state/state.h"

/* The first byte of a record. */
enum record_kind {
    RECORD_PADDING = 0,
    RECORD_SITE = 1,
    RECORD_SUBSCRIBER = 2,
    RECORD_COUNTERS = 3,
    RECORD_HOLDINGS = 4,
    RECORD_FREE_SLOT = 5,
    RECORD_ENTRY = 6,
    RECORD_NO_ENTRY = 7,
    RECORD_TEXT = 8,
    RECORD_SESSION = 9,
    RECORD_NO_SESSION = 10,
};

void record_write_site(struct buffer *out, const struct site *site);
void record_write_subscriber(struct buffer *out, const struct subscriber *subscriber);
void record_write_counters(struct buffer *out, const struct subscriber *subscriber);
void record_write_holdings(struct buffer *out, const struct subscriber *subscriber);
void record_write_entry(struct buffer *out, enum table table, struct map_entry entry);
void record_write_text(struct buffer *out, enum text_kind kind, uint32_t number, struct span text);

/* These read what follows the kind and, for a subscriber, the slot. */
void record_read_site(struct reader *in, struct site *site);
bool record_read_subscriber(struct reader *in, struct subscriber *subscriber);
void record_read_counters(struct reader *in, struct subscriber *subscriber);
void record_read_holdings(struct reader *in, struct holdings *holds);

#endif
