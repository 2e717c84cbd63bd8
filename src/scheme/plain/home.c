/* Ordinary AKA, for stock SIMs (TS 33.102 6.3.2 and 6.3.5). */
#include "scheme/plain/home.h"

#include "aka/aka.h"

static uint32_t start_of(const struct rand *rand)
{
    return (uint32_t)load_be(rand->b, 4);
}

/*
 * The counter goes back only for a card that cannot follow it, or a replayed AUTS would make us
 * repeat numbers. Such a card is more than the usual window behind, or has just refused our latest
 * challenge although that was ahead of it, which shows that its own window is smaller.
 */
static bool must_adopt(const struct subscriber *subscriber, const struct resync *resync,
                       struct sqn on_card)
{
    const uint64_t ours = sqn_seq(subscriber->sqn, subscriber->ind_bits);
    const uint64_t theirs = sqn_seq(on_card, subscriber->ind_bits);
    if (theirs >= ours)
        return true;
    const bool refused_latest = start_of(&resync->rand) == subscriber->last_challenge;
    return ours - theirs >= (refused_latest ? MAX_VECTORS : SEQ_WINDOW - MAX_VECTORS);
}

enum challenge_result aka_challenge(struct scheme_context *context, struct subscriber *subscriber,
                                    const struct auth_request *request, struct auth_answer *answer,
                                    struct aka_variant variant)
{
    const unsigned ind_bits = subscriber->ind_bits;
    struct sqn last = subscriber->sqn;
    if (request->has_resync) {
        struct sqn on_card;
        if (!aka_open_auts(&on_card, variant.keys, &request->resync))
            return CHALLENGE_BAD_AUTS;
        if (must_adopt(subscriber, &request->resync, on_card))
            last = on_card;
    }
    uint64_t seq = sqn_seq(last, ind_bits);
    if (seq == SQN_MAX >> ind_bits)
        return CHALLENGE_NO_SQN;

    struct amf amf = subscriber->amf;
    amf.b[0] = (amf.b[0] & ~AMF_SEPARATION_BIT & 0xff) | pseudonym_amf(request).b[0];
    for (; answer->count < request->count && seq < SQN_MAX >> ind_bits; answer->count++) {
        struct vector *vector = &answer->vectors[answer->count];
        subscriber->sqn = sqn_make(++seq, request->ind, ind_bits);
        variant.make_rand(context, subscriber, &vector->challenge.rand);
        aka_make_vector(vector, variant.keys, subscriber->sqn, amf);
    }
    subscriber->last_challenge = start_of(&answer->vectors[0].challenge.rand);
    state_save_counters(context->state, subscriber);
    return CHALLENGE_MADE;
}

static void draw_rand(struct scheme_context *context, struct subscriber *subscriber,
                      struct rand *rand)
{
    (void)subscriber;
    rng_fill(context->rng, rand->b, sizeof rand->b);
}

static enum challenge_result challenge(struct scheme_context *context,
                                       struct subscriber *subscriber,
                                       const struct auth_request *request,
                                       struct auth_answer *answer)
{
    return aka_challenge(context, subscriber, request, answer,
                         (struct aka_variant){&subscriber->keys, draw_rand});
}

void aka_restored(struct scheme_context *context, struct subscriber *subscriber, uint64_t steps)
{
    subscriber->sqn = sqn_skip(subscriber->sqn, steps, subscriber->ind_bits);
    subscriber->last_challenge = (uint32_t)rng_below(context->rng, UINT32_MAX);
    state_save_counters(context->state, subscriber);
}

/* Our card reads five bits as IND and never accepts SEQ 0, even if the subscriber has fewer. */
static void issue(struct scheme_context *context, struct subscriber *subscriber,
                  struct card_state *card)
{
    (void)context;
    (void)card;
    if (subscriber->ind_bits < IND_BITS && subscriber->sqn.value < IND_COUNT)
        subscriber->sqn.value = IND_COUNT;
}

const struct scheme plain_home = {
    .name = "plain",
    .challenge = challenge,
    .issue = issue,
    .restored = aka_restored,
};
