/*
 * The home half of `vmsi`: algorithm 1 of Saeed et al., 2022, as published. Its V is `current`, its
 * V_NEW is `next`, and its SQN_HE is the subscriber's SQN. It has no resynchronisation.
 */
#include "scheme/vmsi/home.h"

#include "aka/aka.h"
#include "base/secret.h"
#include "scheme/pool.h"

void vmsi_issue(struct scheme_context *context, struct subscriber *subscriber,
                struct card_state *card)
{
    (void)context;
    card->count = subscriber->sqn.value;
}

/* Steps 4 to 8. Where the pool's limits forbid a fresh pseudonym, V_NEW is offered again. */
static void advance(struct scheme_context *context, struct subscriber *subscriber)
{
    struct holdings *holds = &subscriber->holds;
    const struct imsi fresh = pool_draw(context, subscriber, DRAW_TO_ROTATE);
    if (fresh.packed) {
        pool_replace(context, subscriber, &holds->current);
        holds->current = holds->next;
        holds->next = fresh;
        context->tallies.rotations++;
    }
    subscriber->sqn.value++;
    state_save_holdings(context->state, subscriber);
    state_save_counters(context->state, subscriber);
}

enum challenge_result vmsi_challenge(const struct vmsi_codec *codec, struct scheme_context *context,
                                     struct subscriber *subscriber,
                                     const struct auth_request *request, struct auth_answer *answer)
{
    if (imsi_equal(request->identity, subscriber->holds.next)) {
        if (subscriber->sqn.value == SQN_MAX)
            return CHALLENGE_NO_SQN;
        pool_mark_presented(context, request->identity);
        advance(context, subscriber);
    } else if (!imsi_equal(request->identity, subscriber->holds.current)) {
        return CHALLENGE_DECOY;
    }

    /* Steps 9 to 16. */
    struct vector *vector = &answer->vectors[answer->count++];
    struct credentials keys = pseudonym_credentials(subscriber);
    const unsigned key_bits = context->policy.vmsi_key_bits ? context->policy.vmsi_key_bits : 48;
    const struct sqn key = {rng_below(context->rng, UINT64_C(1) << key_bits)};
    const struct vmsi_secret secret = {imsi_tail(subscriber->holds.next), subscriber->sqn.value};
    rng_fill(context->rng, vector->challenge.rand.b, sizeof vector->challenge.rand);
    codec->encode(&vector->challenge.rand, key, secret);
    aka_make_vector(vector, &keys, key, pseudonym_amf(request));
    wipe(&keys, sizeof keys);
    return CHALLENGE_MADE;
}

static enum challenge_result challenge(struct scheme_context *context,
                                       struct subscriber *subscriber,
                                       const struct auth_request *request,
                                       struct auth_answer *answer)
{
    return vmsi_challenge(&vmsi_codec, context, subscriber, request, answer);
}

const struct scheme vmsi_home = {
    .name = "vmsi",
    .weakness = VMSI_LOCK_OUT ", and the next pseudonym is hidden by only 48 bits",
    .uses_pool = true,
    .challenge = challenge,
    .issue = vmsi_issue,
};
