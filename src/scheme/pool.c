#include "scheme/pool.h"

#include "base/clock.h"
#include "state/ledger.h"

enum { RANDOM_TRIES = 256 };

#define LEASE_HELD (UINT64_C(1) << 63)
#define LEASE_PRESENTED (UINT64_C(1) << 62)

struct lease lease_unpack(uint64_t value)
{
    return (struct lease){.held = value & LEASE_HELD,
                          .presented = value & LEASE_PRESENTED,
                          .slot = (uint32_t)(value >> 32) % SLOT_LIMIT,
                          .until = (uint32_t)value};
}

static void put_lease(struct state *state, struct imsi alias, struct lease lease)
{
    state_put_entry(state, TABLE_ALIASES, alias.packed,
                    (lease.held ? LEASE_HELD : 0) | (lease.presented ? LEASE_PRESENTED : 0) |
                        (uint64_t)lease.slot << 32 | lease.until);
}

bool pool_contains(const struct state *state, struct imsi identity)
{
    return imsi_length(identity) == IMSI_MAX_DIGITS && imsi_starts_with(identity, state->site.pool);
}

uint64_t pool_size(const struct state *state)
{
    uint64_t size = 1;
    for (size_t digits = imsi_length(state->site.pool); digits < IMSI_MAX_DIGITS; digits++)
        size *= 10;
    return size;
}

bool pool_lease(const struct state *state, struct imsi alias, struct lease *lease)
{
    const uint64_t *value = map_get(&state->tables[TABLE_ALIASES], alias.packed);
    *lease = lease_unpack(value ? *value : 0);
    return value != NULL;
}

struct subscriber *pool_holder(const struct state *state, struct imsi alias)
{
    struct lease lease;
    return pool_lease(state, alias, &lease) && lease.held ? state_slot(state, lease.slot) : NULL;
}

bool pool_claim(struct scheme_context *context, const struct subscriber *subscriber,
                struct imsi alias)
{
    struct state *state = context->state;
    if (map_get(&state->tables[TABLE_ALIASES], alias.packed))
        return false;
    put_lease(state, alias, (struct lease){.held = true, .slot = subscriber->slot});
    ledger_write(&state->ledger, (struct ledger_entry){alias, subscriber->imsi, context->now});
    return true;
}

static bool may_draw(const struct scheme_context *context, const struct holdings *holds,
                     enum draw_need need)
{
    static const uint64_t quarters[] = {
        [DRAW_TO_ROTATE] = 2, [DRAW_TO_RESCUE] = 3, [DRAW_TO_SERVE] = 4};
    const uint64_t taken = context->state->tables[TABLE_ALIASES].count;
    return 4 * taken < quarters[need] * pool_size(context->state) &&
           (need == DRAW_TO_SERVE || holds->draws < context->policy.draws_per_day);
}

struct imsi pool_draw(struct scheme_context *context, struct subscriber *subscriber,
                      enum draw_need need)
{
    struct holdings *holds = &subscriber->holds;
    const uint32_t today = (uint32_t)(context->now / SECONDS_PER_DAY);
    if (holds->draw_day != today) {
        holds->draw_day = today;
        holds->draws = 0;
    }
    if (!may_draw(context, holds, need)) {
        context->tallies.refused_draws++;
        return (struct imsi){0};
    }
    holds->draws++;

    const struct imsi first_try = context->next_try;
    const uint64_t size = pool_size(context->state);
    context->next_try = imsi_complete(context->state->site.pool, rng_below(context->rng, size));
    map_prefetch(&context->state->tables[TABLE_ALIASES], context->next_try.packed);
    if (pool_contains(context->state, first_try) && pool_claim(context, subscriber, first_try))
        return first_try;

    /* Only in a pool that is all but full does this come to counting upwards. */
    uint64_t number = 0;
    for (uint64_t tries = 0;; tries++) {
        number = tries < RANDOM_TRIES ? rng_below(context->rng, size) : (number + 1) % size;
        const struct imsi alias = imsi_complete(context->state->site.pool, number);
        if (pool_claim(context, subscriber, alias))
            return alias;
    }
}

void pool_mark_presented(struct scheme_context *context, struct imsi alias)
{
    struct lease lease;
    if (pool_lease(context->state, alias, &lease) && !lease.presented) {
        lease.presented = true;
        put_lease(context->state, alias, lease);
    }
}

static int64_t sweep_after(const struct scheme_context *context, int64_t time, int64_t sweeps)
{
    const int64_t interval = context->policy.sweep_interval;
    return (time / interval + sweeps) * interval;
}

void pool_replace(struct scheme_context *context, struct subscriber *subscriber, struct imsi *role)
{
    struct lease lease;
    if (pool_lease(context->state, *role, &lease)) {
        lease.until = (uint32_t)sweep_after(context, context->now, 2);
        put_lease(context->state, *role, lease);
        subscriber->holds.last_replaced = *role;
    }
    *role = (struct imsi){0};
}

void pool_end(struct scheme_context *context, struct imsi alias)
{
    const uint32_t free_from = (uint32_t)(context->now + context->policy.quarantine);
    put_lease(context->state, alias, (struct lease){.until = free_from});
    ledger_write(&context->state->ledger,
                 (struct ledger_entry){.alias = alias, .time = context->now});
}

void pool_limit_wait(struct scheme_context *context, struct imsi alias, struct lease lease)
{
    const int64_t longest = lease.held ? sweep_after(context, context->now, 2)
                                       : context->now + context->policy.quarantine;
    if (lease.until > longest + context->policy.sweep_interval) {
        lease.until = (uint32_t)longest;
        put_lease(context->state, alias, lease);
    }
}

void pool_enter_again(struct scheme_context *context, struct imsi alias)
{
    struct state *state = context->state;
    const struct subscriber *holder = pool_holder(state, alias);
    if (!holder)
        return;
    const int64_t latest = sweep_after(context, state->site.last_sweep, 1);
    ledger_write(&state->ledger, (struct ledger_entry){.alias = alias, .time = latest});
    ledger_write(&state->ledger, (struct ledger_entry){alias, holder->imsi, context->now});
    state_pad(state);
}
