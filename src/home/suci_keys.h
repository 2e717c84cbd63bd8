/* The keys for concealed identities that a state holds, by id. */
#ifndef AKALIAS_HOME_SUCI_KEYS_H
#define AKALIAS_HOME_SUCI_KEYS_H

#include "aka/suci_key.h"
#include "state/state.h"

/* NULL if there is none. It lasts until the state next changes. */
static inline const struct suci_key *suci_key_find(const struct state *state, unsigned id)
{
    const struct span stored = texts_get(&state->texts[TEXT_SUCI_KEY], id);
    return stored.size == sizeof(struct suci_key) ? (const struct suci_key *)stored.data : NULL;
}

#endif
