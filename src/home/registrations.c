#include "home/registrations.h"

#include "scheme/pool.h"

/*
 * A key is an identity (61 bits) below a domain or, for a cancellation, one of eight places. A
 * value is the node and the peer before it; a cancellation's has the domain, the reason and the
 * minute above them.
 */
enum { IDENTITY_BITS = 61, PLACES = 8 };
enum { AT_DOMAIN = 2 * NODE_BITS, AT_REASON = AT_DOMAIN + 3, AT_MINUTE = AT_REASON + 2 };
enum { MINUTES_OWED = 24 * 60, VISITS_PER_CALL = 16384 };

static uint64_t key_of(struct imsi identity, unsigned place)
{
    return (uint64_t)place << IDENTITY_BITS | identity.packed;
}

static uint64_t pack(struct route route)
{
    return (uint64_t)route.via << NODE_BITS | route.node;
}

static struct route unpack(uint64_t value)
{
    return (struct route){(uint32_t)value % NODE_LIMIT,
                          (uint32_t)(value >> NODE_BITS) % NODE_LIMIT};
}

static struct cancellation cancellation_of(struct map_entry entry)
{
    const struct imsi identity = {entry.key % (UINT64_C(1) << IDENTITY_BITS)};
    return (struct cancellation){
        .key = entry.key,
        .value = entry.value,
        .was = {identity, (enum domain)(entry.value >> AT_DOMAIN & 7), unpack(entry.value)},
        .reason = (enum cancel_reason)(entry.value >> AT_REASON & 3),
    };
}

bool registration_find(const struct state *state, struct imsi identity, enum domain domain,
                       struct route *route)
{
    const uint64_t *value = map_get(&state->tables[TABLE_REGISTRATIONS], key_of(identity, domain));
    *route = unpack(value ? *value : 0);
    return value != NULL;
}

/* With every place taken, the oldest gives way. */
static void owe(struct home *home, const struct registration *was, enum cancel_reason reason)
{
    struct state *state = home->context.state;
    uint64_t best_key = 0;
    uint64_t best_value = UINT64_MAX;
    for (unsigned place = 0; place < PLACES && best_value > 0; place++) {
        const uint64_t key = key_of(was->identity, place);
        const uint64_t *taken = map_get(&state->tables[TABLE_CANCELLATIONS], key);
        if (!taken || *taken < best_value) {
            best_key = key;
            best_value = taken ? *taken : 0;
        }
    }
    state_put_entry(state, TABLE_CANCELLATIONS, best_key,
                    (uint64_t)(home->context.now / 60) << AT_MINUTE |
                        (uint64_t)reason << AT_REASON | (uint64_t)was->domain << AT_DOMAIN |
                        pack(was->route));
}

/* A cancellation that is still owed to this node would now end the new registration. */
static void forgive(struct state *state, const struct registration *registration)
{
    const struct map *owed = &state->tables[TABLE_CANCELLATIONS];
    for (unsigned place = 0; place < PLACES && owed->count > 0; place++) {
        const uint64_t key = key_of(registration->identity, place);
        const uint64_t *value = map_get(owed, key);
        if (!value)
            continue;
        const struct registration was = cancellation_of((struct map_entry){key, *value}).was;
        if (was.route.node == registration->route.node && was.domain == registration->domain)
            state_remove_entry(state, TABLE_CANCELLATIONS, key);
    }
}

static void describe(struct subscription *subscription, const struct subscriber *subscriber)
{
    if (scheme_of(subscriber)->uses_pool && !subscriber->reveal)
        return;
    subscription->msisdn = subscriber->msisdn;
    subscription->static_addresses = true;
    if (subscriber_has_ipv4(subscriber)) {
        subscription->ipv4.size = sizeof subscriber->ipv4;
        memcpy(subscription->ipv4.b, subscriber->ipv4, sizeof subscriber->ipv4);
    }
}

enum outcome home_describe(struct home *home, struct imsi identity,
                           struct subscription *subscription)
{
    struct subscriber *subscriber = NULL;
    const enum outcome outcome = home_identify(home, identity, false, &subscriber);
    if (outcome != OUTCOME_OK)
        return outcome;
    *subscription = (struct subscription){.profile = home_profile(home, subscriber)};
    describe(subscription, subscriber);
    return subscription->profile ? OUTCOME_OK : OUTCOME_TRY_LATER;
}

enum outcome home_register(struct home *home, const struct registration *registration,
                           uint32_t access, struct subscription *subscription)
{
    struct state *state = home->context.state;
    const enum outcome outcome = home_describe(home, registration->identity, subscription);
    if (outcome != OUTCOME_OK)
        return outcome;
    if (!registration->route.node || !registration->route.via)
        return OUTCOME_TRY_LATER;
    if (subscription->profile->access_restrictions & access)
        return OUTCOME_ACCESS_NOT_ALLOWED;

    struct registration was = *registration;
    if (registration_find(state, was.identity, was.domain, &was.route) &&
        was.route.node != registration->route.node)
        owe(home, &was, CANCEL_MOVED);
    forgive(state, registration);
    if (pack(was.route) != pack(registration->route))
        state_put_entry(state, TABLE_REGISTRATIONS, key_of(was.identity, was.domain),
                        pack(registration->route));
    return OUTCOME_OK;
}

enum outcome home_check_serving(struct home *home, const struct registration *registration)
{
    const struct state *state = home->context.state;
    struct subscriber *subscriber = NULL;
    struct route route;
    if (home_identify(home, registration->identity, false, &subscriber) == OUTCOME_UNKNOWN_USER)
        return OUTCOME_UNKNOWN_USER;
    const bool serving =
        registration_find(state, registration->identity, registration->domain, &route) &&
        route.node == registration->route.node;
    return serving ? OUTCOME_OK : OUTCOME_NOT_SERVING;
}

enum outcome home_purge(struct home *home, const struct registration *registration)
{
    const enum outcome outcome = home_check_serving(home, registration);
    if (outcome == OUTCOME_OK)
        state_remove_entry(home->context.state, TABLE_REGISTRATIONS,
                           key_of(registration->identity, registration->domain));
    return outcome;
}

unsigned home_cancel(struct home *home, struct imsi identity, enum cancel_reason reason)
{
    struct state *state = home->context.state;
    unsigned count = 0;
    for (struct registration was = {.identity = identity}; was.domain < DOMAIN_COUNT;
         was.domain++) {
        if (!registration_find(state, identity, was.domain, &was.route))
            continue;
        state_remove_entry(state, TABLE_REGISTRATIONS, key_of(identity, was.domain));
        owe(home, &was, reason);
        count++;
    }
    return count;
}

struct round {
    struct home *home;
    cancellation_visitor *visit;
    void *context;
    size_t visits;
    bool full;
};

static void visit_entry(void *context, struct map_entry entry)
{
    struct round *round = context;
    const struct cancellation cancellation = cancellation_of(entry);
    round->visits++;
    if ((int64_t)(entry.value >> AT_MINUTE) + MINUTES_OWED < round->home->context.now / 60)
        state_remove_entry(round->home->context.state, TABLE_CANCELLATIONS, entry.key);
    else if (!round->full)
        round->full = !round->visit(round->context, &cancellation);
}

void home_visit_cancellations(struct home *home, cancellation_visitor *visit, void *context)
{
    const struct map *owed = &home->context.state->tables[TABLE_CANCELLATIONS];
    struct round round = {home, visit, context, 0, false};
    for (unsigned i = 0; i < MAP_SHARDS && owed->count > 0; i++) {
        if (round.full || round.visits > VISITS_PER_CALL)
            return;
        map_visit_shard(owed, home->outbox_shard++ % MAP_SHARDS, visit_entry, &round);
    }
}

void home_cancellation_answered(struct home *home, const struct cancellation *cancellation)
{
    struct state *state = home->context.state;
    const uint64_t *value = map_get(&state->tables[TABLE_CANCELLATIONS], cancellation->key);
    if (value && *value == cancellation->value)
        state_remove_entry(state, TABLE_CANCELLATIONS, cancellation->key);
}
