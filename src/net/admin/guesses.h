/* Wrong tokens, by address: a few at once, and then one every few seconds. */
#ifndef AKALIAS_NET_ADMIN_GUESSES_H
#define AKALIAS_NET_ADMIN_GUESSES_H

#include "base/address.h"
#include "state/map.h"

enum { FREE_GUESSES = 10, SECONDS_PER_GUESS = 5 };

/* All zero is a new one; map_clear frees it. */
struct guesses {
    struct map forgiven_at_ms;
};

void guesses_note(struct guesses *guesses, const struct ip_address *from, uint64_t now_ms);

/* The seconds until a token from there may be looked at again, or 0. */
unsigned guesses_wait(const struct guesses *guesses, const struct ip_address *from,
                      uint64_t now_ms);

#endif
