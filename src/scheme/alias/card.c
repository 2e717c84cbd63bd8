/*
 * The `alias` card. It works out both answers and keeps one by a mask, so that the time it takes
 * says nothing about what was wrong with a challenge.
 */
#include "aka/aka.h"
#include "base/secret.h"
#include "scheme/alias/wire.h"

void alias_card(struct card_state *state, const struct challenge *challenge,
                struct card_reply *reply)
{
    struct sqn sqn;
    struct offer offer;
    const uint64_t genuine = aka_open_challenge(&reply->response, &sqn, &state->keys, challenge);
    offer_open(&offer, &state->alias.rand, &challenge->rand);
    const uint64_t for_this_alias = ~mask_if_above(offer.presented ^ imsi_tail(state->active), 0);
    const uint64_t accept = genuine & for_this_alias & seq_array_is_fresh(&state->accepted, sqn);

    /* Only the newest challenge's offer counts, so that a saved one cannot undo it. */
    const uint64_t highest = sqn_seq(seq_array_highest(&state->accepted), IND_BITS);
    const uint64_t take = accept & mask_if_above(sqn_seq(sqn, IND_BITS), highest);
    const struct imsi offered = imsi_with_tail(state->active, offer.offered);
    state->next.packed = mask_select(take, offered.packed, state->next.packed);
    state->wants_refresh = mask_select(take, offer.salt[0] / SALT_MOVE_FLAG, state->wants_refresh);
    seq_array_accept_if(accept, &state->accepted, sqn);

    state->count = mask_select(accept, state->count, secret_max(state->count, highest) + 1);
    token_make(&reply->auts, state, &challenge->rand);
    reply->verdict = (enum card_verdict)mask_select(accept, CARD_ACCEPTED, CARD_SYNC_FAILURE);
    wipe(&offer, sizeof offer);
}
