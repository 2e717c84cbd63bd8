/*
 * The keys of EAP pseudonyms. The first is derived from the master key. When that is changed they
 * move into the state, so that all nodes agree whichever master key they hold.
 */
#ifndef AKALIAS_PROTO_EAP_PSEUDONYM_KEYS_H
#define AKALIAS_PROTO_EAP_PSEUDONYM_KEYS_H

#include "proto/eap/identity.h"

/* The numbers of the TEXT_PSEUDONYM_KEYs. */
enum pseudonym_age { PSEUDONYM_KEY_CURRENT = 1, PSEUDONYM_KEY_PREVIOUS = 2 };

void pseudonym_key_derive(struct key_pseudonym *key, struct span secret);

/* `derived` if the state has none. */
const struct key_pseudonym *pseudonym_key(const struct state *state, enum pseudonym_age age,
                                          const struct key_pseudonym *derived);

/* Draws a new key. The present one goes on opening the pseudonyms that phones hold. */
void pseudonym_keys_renew(struct state *state, struct span secret);

#endif
