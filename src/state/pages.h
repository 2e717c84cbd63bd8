/*
 * The state cut into pages, each a run of records that rebuilds its part. Counters have pages of
 * their own, so that a busy site does not keep rewriting keys.
 */
#ifndef AKALIAS_STATE_PAGES_H
#define AKALIAS_STATE_PAGES_H

#include "state/state.h"

/* A page's id is its kind in the high half and its number in the low. */
#define PAGE_NONE UINT64_MAX

/* `kind` is an enum page_kind, plus the table or the kind of text. */
void page_touch(struct state *state, unsigned kind, uint32_t number);

/* The first page from that id on that was touched since it was last taken, or PAGE_NONE. */
uint64_t page_next_dirty(const struct state *state, uint64_t from);

/* Appends the page's records, which may be none, and counts it as stored. */
void page_take(struct state *state, uint64_t id, struct buffer *out);

void pages_mark_stored(struct state *state);
void pages_touch_all(struct state *state);

/* Appends every page: records that rebuild the whole state. */
void pages_take_all(struct state *state, struct buffer *out);

#endif
