/*
 * What must be remembered between two messages of one exchange. On SQLite it stays in this process.
 * On PostgreSQL it is part of the state, so that the next message may reach any node.
 */
#ifndef AKALIAS_STATE_SESSIONS_H
#define AKALIAS_STATE_SESSIONS_H

#include "base/reader.h"
#include "state/expiring.h"
#include "state/state.h"

/* The numbers are stored. */
enum session_kind {
    SESSION_5G_CONTEXT,
    SESSION_EAP_REAUTHENTICATION,
    SESSION_RADIUS_EXCHANGE,
    SESSION_RADIUS_ANSWER,
    SESSION_CLAIM,
    SESSION_KIND_COUNT
};

/*
 * A session is stored as it lies in memory, so it may hold no pointer. Raise this when one of their
 * structs changes: nodes ignore the sessions of another layout or byte order.
 */
enum { SESSION_LAYOUT = 1 };

/* `local` gives the limit and the lifetime in both cases. */
struct sessions {
    enum session_kind kind;
    struct expiring local;
};

/* These work as in expiring.h. With no state, they use the local table. */

/* session_save must follow, as it must after any change in place. */
void *session_add(struct sessions *sessions, struct state *state, uint64_t key, size_t size,
                  uint64_t now);
void session_save(struct sessions *sessions, struct state *state, uint64_t key);

/* NULL also if it is smaller than `size`. */
void *session_find(struct sessions *sessions, struct state *state, uint64_t key, size_t size,
                   uint64_t now);
void session_end(struct sessions *sessions, struct state *state, uint64_t key);
void sessions_drop_old(struct sessions *sessions, struct state *state, uint64_t now);
void sessions_close(struct sessions *sessions);

/* For this folder and the store. */
bool sessions_apply(struct state *state, bool added, struct reader *in);
void sessions_write_page(const struct state *state, enum session_kind kind, uint32_t page,
                         struct buffer *out);
void sessions_touch_all(struct state *state);
void sessions_put_in_order(struct state *state);
void sessions_clear(struct state *state);

#endif
