#include "home/claims.h"

enum { CLAIM_LIMIT = 65536 };

struct claim {
    uint64_t key;
    uint64_t value;
    int64_t until;
};

void claims_open(struct sessions *claims)
{
    *claims =
        (struct sessions){SESSION_CLAIM, {.limit = CLAIM_LIMIT, .lifetime = CLAIM_MAX_SECONDS}};
}

/* A session's key loses its lowest bit, and a cancellation's has none to spare. */
static uint64_t key_of(const struct cancellation *cancellation)
{
    const uint64_t mixed = cancellation->key * UINT64_C(0x9e3779b97f4a7c15);
    return mixed ^ mixed >> 32;
}

bool cancellation_is_claimed(struct sessions *claims, struct home *home,
                             const struct cancellation *cancellation)
{
    const struct claim *claim = session_find(claims, home->context.state, key_of(cancellation),
                                             sizeof *claim, (uint64_t)home->context.now);
    return claim && claim->key == cancellation->key && claim->value == cancellation->value &&
           home->context.now <= claim->until;
}

void cancellation_claim(struct sessions *claims, struct home *home,
                        const struct cancellation *cancellation, unsigned seconds)
{
    struct claim *claim = session_add(claims, home->context.state, key_of(cancellation),
                                      sizeof *claim, (uint64_t)home->context.now);
    *claim = (struct claim){cancellation->key, cancellation->value, home->context.now + seconds};
    session_save(claims, home->context.state, key_of(cancellation));
}

void cancellation_release(struct sessions *claims, struct home *home,
                          const struct cancellation *cancellation)
{
    if (cancellation_is_claimed(claims, home, cancellation))
        session_end(claims, home->context.state, key_of(cancellation));
}
