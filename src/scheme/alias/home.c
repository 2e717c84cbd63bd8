/* The home half of `alias`. The steps are those of docs/alias.md. */
#include "aka/aka.h"
#include "base/secret.h"
#include "scheme/alias/keys.h"
#include "scheme/alias/search.h"
#include "scheme/alias/wire.h"
#include "scheme/decoy.h"
#include "scheme/pool.h"

/*
 * A counter inherited from a stock SIM may be too high for tokens. The new card has seen no SQN,
 * and refuses that SIM's challenges by their RAND, so the counter can start again.
 */
static void begin_with_card(struct subscriber *subscriber)
{
    if (sqn_seq(subscriber->sqn, IND_BITS) >= TOKEN_COUNT_LIMIT / 2)
        subscriber->sqn.value = 0;
}

static void issue(struct scheme_context *context, struct subscriber *subscriber,
                  struct card_state *card)
{
    begin_with_card(subscriber);
    card->alias = *scheme_keys(subscriber);
    card->bucket = subscriber->bucket;
    memcpy(card->k_group.b, context->state->site.k_group, sizeof card->k_group);
}

/* Step 2. */
static struct subscriber *recover(struct scheme_context *context, struct subscriber *holder,
                                  const struct auth_request *request)
{
    uint64_t count = 0;
    struct subscriber *found = search_token_maker(context, holder, request, &count);
    if (!found)
        return NULL;
    context->tallies.recoveries++;
    if (!subscriber_has_card(found)) { /* a backup from before the card was issued */
        begin_with_card(found);
        found->issued |= 1U << SCHEME_ALIAS;
        state_put_subscriber(context->state, found);
    }
    if (sqn_seq(found->sqn, IND_BITS) < count) {
        found->sqn = sqn_make(count, 0, IND_BITS);
        state_save_counters(context->state, found);
    }
    return found;
}

static struct imsi any_held(const struct state *state, const struct subscriber *subscriber)
{
    const struct holdings *holds = &subscriber->holds;
    const struct imsi best_first[] = {holds->next, holds->current, holds->last_replaced};
    for (size_t i = 0; i < COUNT_OF(best_first); i++)
        if (pool_holder(state, best_first[i]) == subscriber)
            return best_first[i];
    return (struct imsi){0};
}

/* Step 4. It ends nothing and claims nothing, for the token may be an old one, replayed. */
static struct imsi offer_in_move(struct scheme_context *context, struct subscriber *subscriber)
{
    struct holdings *holds = &subscriber->holds;
    const struct imsi fallback = any_held(context->state, subscriber);
    if (!holds->rescue.packed)
        holds->rescue =
            pool_draw(context, subscriber, fallback.packed ? DRAW_TO_RESCUE : DRAW_TO_SERVE);
    context->tallies.moves++;
    return holds->rescue.packed ? holds->rescue : fallback;
}

/* Step 5. */
static void make_current(struct scheme_context *context, struct subscriber *subscriber,
                         struct imsi alias)
{
    struct holdings *holds = &subscriber->holds;
    struct imsi *const roles[] = {&holds->current, &holds->next, &holds->rescue};
    for (size_t i = 0; i < COUNT_OF(roles); i++) {
        if (imsi_equal(*roles[i], alias))
            *roles[i] = (struct imsi){0};
        else
            pool_replace(context, subscriber, roles[i]);
    }
    holds->current = alias;
    context->tallies.rotations++;
}

/* Steps 5 and 6. */
static struct imsi offer_to_holder(struct scheme_context *context, struct subscriber *subscriber,
                                   struct imsi presented)
{
    struct holdings *holds = &subscriber->holds;
    pool_mark_presented(context, presented);
    if (imsi_equal(presented, holds->next) || imsi_equal(presented, holds->rescue))
        make_current(context, subscriber, presented);
    if (!holds->next.packed)
        holds->next = pool_draw(context, subscriber, DRAW_TO_ROTATE);
    return holds->next.packed ? holds->next : presented;
}

static void make_vector(struct scheme_context *context, struct subscriber *subscriber,
                        const struct auth_request *request, struct imsi offered, bool move,
                        struct vector *vector)
{
    struct offer offer = {imsi_tail(request->identity), imsi_tail(offered), {0}};
    struct credentials keys = pseudonym_credentials(subscriber);
    rng_fill(context->rng, offer.salt, sizeof offer.salt);
    offer.salt[0] = (uint8_t)(offer.salt[0] % SALT_MOVE_FLAG + (move ? SALT_MOVE_FLAG : 0));
    offer_seal(&vector->challenge.rand, &scheme_keys(subscriber)->rand, &offer);
    aka_make_vector(vector, &keys, subscriber->sqn, pseudonym_amf(request));
    wipe(&keys, sizeof keys);
    decoy_even_out(context->state, &subscriber->keys);
    if (move) /* the card must not attach under an alias that it does not hold */
        decoy_spoil(context->rng, &vector->expected);
}

static enum challenge_result challenge(struct scheme_context *context,
                                       struct subscriber *subscriber,
                                       const struct auth_request *request,
                                       struct auth_answer *answer)
{
    const uint64_t seq = sqn_seq(subscriber->sqn, IND_BITS) + 1;
    if (seq >= ALIAS_SEQ_LIMIT)
        return CHALLENGE_NO_SQN;
    const bool move =
        request->has_resync && pool_holder(context->state, request->identity) != subscriber;
    const struct imsi offered = move ? offer_in_move(context, subscriber)
                                     : offer_to_holder(context, subscriber, request->identity);
    state_save_holdings(context->state, subscriber);
    if (!offered.packed)
        return CHALLENGE_DECOY;

    subscriber->sqn = sqn_make(seq, request->ind, IND_BITS);
    state_save_counters(context->state, subscriber);
    make_vector(context, subscriber, request, offered, move, &answer->vectors[answer->count++]);
    return CHALLENGE_MADE;
}

/* The card may have used what was on offer, and offering it again would link the two uses. */
static void restored(struct scheme_context *context, struct subscriber *subscriber, uint64_t steps)
{
    pool_replace(context, subscriber, &subscriber->holds.rescue);
    pool_replace(context, subscriber, &subscriber->holds.next);
    subscriber->sqn = sqn_skip(subscriber->sqn, steps, IND_BITS);
    state_save_holdings(context->state, subscriber);
    state_save_counters(context->state, subscriber);
}

const struct scheme alias_home = {
    .name = "alias",
    .uses_pool = true,
    .uses_buckets = true,
    .max_sqn = (TOKEN_COUNT_LIMIT / 4 * 3) << IND_BITS,
    .challenge = challenge,
    .issue = issue,
    .recover = recover,
    .restored = restored,
    .derive = alias_derive_keys,
};
