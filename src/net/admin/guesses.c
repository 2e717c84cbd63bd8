#include "net/admin/guesses.h"

enum { GUESS_MS = 1000 * SECONDS_PER_GUESS, MAX_ADDRESSES = 65536 };

/* Whoever has one IPv6 address has its whole /64. No sender has the one whose key is 0. */
static uint64_t key_of(const struct ip_address *address)
{
    return address->size == 4 ? load_be(address->b, 4) | 1ULL << 32 : ~load_be(address->b, 8);
}

void guesses_note(struct guesses *guesses, const struct ip_address *from, uint64_t now_ms)
{
    const uint64_t *known = map_get(&guesses->forgiven_at_ms, key_of(from));
    const uint64_t forgiven_at = (known && *known > now_ms ? *known : now_ms) + GUESS_MS;
    if (!known && guesses->forgiven_at_ms.count >= MAX_ADDRESSES)
        map_clear(&guesses->forgiven_at_ms);
    map_put(&guesses->forgiven_at_ms, key_of(from), forgiven_at);
}

unsigned guesses_wait(const struct guesses *guesses, const struct ip_address *from, uint64_t now_ms)
{
    const uint64_t *forgiven_at = map_get(&guesses->forgiven_at_ms, key_of(from));
    const uint64_t allowed = now_ms + (uint64_t)(FREE_GUESSES - 1) * GUESS_MS;
    return forgiven_at && *forgiven_at > allowed ? (unsigned)((*forgiven_at - allowed + 999) / 1000)
                                                 : 0;
}
