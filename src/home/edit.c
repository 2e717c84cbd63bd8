#include "home/edit.h"

#include <inttypes.h>

#include "aka/aka.h"
#include "base/memory.h"
#include "base/secret.h"
#include "home/registrations.h"
#include "scheme/pool.h"

/* In `affected`, beside an enum cancel_reason. */
enum { ALIASES_END = 1 << 8 };
enum { PLACES_PER_STEP = 1 << 18 };

struct subscriber subscriber_defaults(void)
{
    return (struct subscriber){
        .keys = {.algorithm = ALGORITHM_MILENAGE, .res_size = RES_USUAL_SIZE, .iterations = 1},
        .amf = {{AMF_SEPARATION_BIT, 0}},
        .scheme = SCHEME_PLAIN,
        .ind_bits = IND_BITS,
    };
}

static bool same_k(const struct subscriber *a, const struct subscriber *b)
{
    return a->keys.k.size == b->keys.k.size &&
           secret_equal(a->keys.k.b, b->keys.k.b, a->keys.k.size);
}

bool subscriber_same_keys(const struct subscriber *a, const struct subscriber *b)
{
    return same_k(a, b) && a->keys.algorithm == b->keys.algorithm &&
           secret_equal(a->keys.opc.b, b->keys.opc.b, opc_size(&a->keys));
}

/* Whoever gains an alias has other holdings afterwards. */
static bool search_suits(const struct alias_search *search, const struct state *state,
                         const struct subscriber *subscriber)
{
    return search->epoch == state->epoch && imsi_equal(search->imsi, subscriber->imsi) &&
           search->slot == subscriber->slot &&
           memcmp(&search->holds, &subscriber->holds, sizeof search->holds) == 0;
}

bool alias_search_step(struct alias_search *search, const struct state *state,
                       const struct subscriber *subscriber)
{
    if (search->shard == 0)
        *search = (struct alias_search){.epoch = state->epoch,
                                        .imsi = subscriber->imsi,
                                        .slot = subscriber->slot,
                                        .holds = subscriber->holds};
    if (!scheme_of(subscriber)->uses_pool || !search_suits(search, state, subscriber))
        return false;
    for (size_t seen = 0; search->shard < MAP_SHARDS && seen < PLACES_PER_STEP; search->shard++) {
        const struct map_shard *shard = &state->tables[TABLE_ALIASES].shards[search->shard];
        seen += shard->capacity;
        for (uint32_t i = 0; i < shard->capacity; i++) {
            const struct map_entry entry = shard->entries[i];
            if (lease_unpack(entry.value).slot != search->slot || !entry.key)
                continue;
            search->found =
                grow(search->found, &search->capacity, search->count + 1, sizeof *search->found);
            search->found[search->count++].packed = entry.key;
        }
    }
    return search->shard < MAP_SHARDS;
}

void alias_search_free(struct alias_search *search)
{
    free(search->found);
    *search = (struct alias_search){0};
}

static void cancel_all(struct edit *edit, const struct subscriber *subscriber, uint64_t effect)
{
    const enum cancel_reason reason = (enum cancel_reason)(effect % ALIASES_END);
    if (effect & ALIASES_END && scheme_of(subscriber)->forget)
        scheme_of(subscriber)->forget(edit->home->context.state, subscriber);
    if (!scheme_of(subscriber)->uses_pool) {
        edit->cancellations += home_cancel(edit->home, subscriber->imsi, reason);
        return;
    }
    map_put(&edit->affected, subscriber->slot + 1, effect);
    edit->beyond_search |= !edit->search || edit->search->shard < MAP_SHARDS ||
                           !search_suits(edit->search, edit->home->context.state, subscriber);
}

static bool pool_has_room(const struct edit *edit, struct error *error)
{
    const struct state *state = edit->home->context.state;
    uint64_t users = 1 + (uint64_t)(edit->rehearsal ? edit->rehearsal->pool_users : 0);
    for (size_t id = 0; id < SCHEME_COUNT; id++)
        users += scheme_get((enum scheme_id)id)->uses_pool ? state->scheme_counts[id] : 0;
    return users * POOL_ALIASES_PER_SUBSCRIBER <= pool_size(state) ||
           FAIL(error, "the pool %s is too small for more than %" PRIu64 " subscribers",
                imsi_format(state->site.pool).text, pool_size(state) / POOL_ALIASES_PER_SUBSCRIBER);
}

static int64_t bucket_members(const struct edit *edit, uint32_t bucket)
{
    return (int64_t)state_bucket(edit->home->context.state, bucket).count +
           (edit->rehearsal ? edit->rehearsal->bucket_members[bucket] : 0);
}

static bool give_bucket(struct edit *edit, struct subscriber *subscriber, struct error *error)
{
    while (edit->open_bucket <= UINT16_MAX &&
           bucket_members(edit, edit->open_bucket) >= edit->home->context.policy.bucket_size)
        edit->open_bucket++;
    if (edit->open_bucket > UINT16_MAX)
        return FAIL(error, "all 65,536 buckets are full; raise aliases.bucket_size");
    subscriber->has_bucket = true;
    subscriber->bucket = (uint16_t)edit->open_bucket;
    return true;
}

static bool check(struct edit *edit, const struct subscriber *was, const struct subscriber *wanted,
                  struct error *error)
{
    const struct state *state = edit->home->context.state;
    const struct scheme *scheme = scheme_of(wanted);
    const size_t count = state->slot_by_imsi.count + (edit->rehearsal ? edit->rehearsal->added : 0);
    edit->culprit = "imsi";
    if (pool_contains(state, wanted->imsi))
        return FAIL(error,
                    "%s lies in the pool of aliases, %s; make the directory with another --pool",
                    imsi_format(wanted->imsi).text, imsi_format(state->site.pool).text);
    if (!was && count >= SLOT_LIMIT)
        return FAIL(error, "the limit is %d subscribers", SLOT_LIMIT);
    edit->culprit = "sqn";
    if (scheme->max_sqn && subscriber_has_card(wanted) && wanted->sqn.value > scheme->max_sqn &&
        (!was || wanted->sqn.value != was->sqn.value))
        return FAIL(error, "the SQN of an issued %s card can be at most 0x%012" PRIx64,
                    scheme->name, scheme->max_sqn);
    edit->culprit = "scheme";
    return !scheme->uses_pool || (was && scheme_of(was)->uses_pool) || pool_has_room(edit, error);
}

static void rehearse(struct rehearsal *rehearsal, const struct subscriber *was,
                     const struct subscriber *wanted)
{
    rehearsal->added += !was;
    rehearsal->pool_users += scheme_of(wanted)->uses_pool - (was && scheme_of(was)->uses_pool);
    if (was && was->has_bucket)
        rehearsal->bucket_members[was->bucket]--;
    if (wanted->has_bucket)
        rehearsal->bucket_members[wanted->bucket]++;
    rehearsal->last = *wanted;
}

bool edit_save(struct edit *edit, struct subscriber *wanted, struct error *error)
{
    struct state *state = edit->home->context.state;
    struct rehearsal *rehearsal = edit->rehearsal;
    const struct subscriber *was = rehearsal && imsi_equal(rehearsal->last.imsi, wanted->imsi)
                                       ? &rehearsal->last
                                       : state_find(state, wanted->imsi);
    const bool new_card = was && !same_k(was, wanted);
    if (new_card)
        wanted->issued = 0;
    if (!check(edit, was, wanted, error))
        return false;
    if (scheme_of(wanted)->uses_buckets && !wanted->has_bucket && !give_bucket(edit, wanted, error))
        return false;
    if (rehearsal) {
        rehearse(rehearsal, was, wanted);
        return true;
    }
    if (was && (new_card || was->scheme != wanted->scheme)) {
        cancel_all(edit, was, ALIASES_END | CANCEL_WITHDRAWN);
        wanted->holds = (struct holdings){0};
    } else if (was && wanted->barred && !was->barred) {
        cancel_all(edit, was, CANCEL_WITHDRAWN);
    }
    state_put_subscriber(state, wanted);
    return true;
}

void edit_remove(struct edit *edit, const struct subscriber *subscriber)
{
    cancel_all(edit, subscriber, ALIASES_END | CANCEL_WITHDRAWN);
    state_remove_subscriber(edit->home->context.state, subscriber);
}

void edit_detach(struct edit *edit, const struct subscriber *subscriber)
{
    cancel_all(edit, subscriber, CANCEL_DETACHED);
}

static void settle_alias(void *context, struct map_entry entry)
{
    struct edit *edit = context;
    const struct lease lease = lease_unpack(entry.value);
    const struct imsi alias = {entry.key};
    const uint64_t *effect = lease.held ? map_get(&edit->affected, lease.slot + 1) : NULL;
    if (!effect)
        return;
    if (*effect & ALIASES_END)
        pool_end(&edit->home->context, alias);
    edit->cancellations +=
        home_cancel(edit->home, alias, (enum cancel_reason)(*effect % ALIASES_END));
}

/* Only the pool's table knows a subscriber's replaced aliases, so it is read once for all. */
void edit_finish(struct edit *edit)
{
    if (edit->affected.count == 0)
        return;
    const struct map *aliases = &edit->home->context.state->tables[TABLE_ALIASES];
    if (edit->beyond_search)
        map_visit(aliases, settle_alias, edit);
    for (size_t i = 0; !edit->beyond_search && i < edit->search->count; i++) {
        const uint64_t alias = edit->search->found[i].packed;
        const uint64_t *lease = map_get(aliases, alias);
        if (lease)
            settle_alias(edit, (struct map_entry){alias, *lease});
    }
    map_clear(&edit->affected);
}

static bool give_first_alias(struct home *home, struct subscriber *subscriber,
                             struct card_state *card, struct error *error)
{
    if (subscriber_has_card(subscriber))
        return FAIL(error,
                    "%s already has its %s card. A second would repeat the first one's tokens and "
                    "aliases, so it needs a new K: see `akalias subscriber set --help`",
                    imsi_format(subscriber->imsi).text, scheme_of(subscriber)->name);
    card->active = pool_draw(&home->context, subscriber, DRAW_TO_SERVE);
    if (!card->active.packed)
        return FAIL(error, "no alias in the pool is free");
    subscriber->holds.next = card->active;
    subscriber->issued |= 1U << subscriber->scheme;
    card->keys.res_size = RES_USUAL_SIZE;
    return true;
}

bool home_issue_card(struct home *home, const struct subscriber *subscriber,
                     struct card_state *card, struct error *error)
{
    const struct scheme *scheme = scheme_of(subscriber);
    struct subscriber changed = *subscriber;
    *card = (struct card_state){
        .scheme = (enum scheme_id)changed.scheme, .keys = changed.keys, .active = changed.imsi};
    const bool ok = !scheme->uses_pool || give_first_alias(home, &changed, card, error);
    if (ok) {
        card->next = card->active;
        if (scheme->issue)
            scheme->issue(&home->context, &changed, card);
        state_put_subscriber(home->context.state, &changed);
    }
    wipe(&changed, sizeof changed);
    return ok;
}
