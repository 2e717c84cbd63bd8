/* An ordinary USIM (TS 33.102 6.3.3): the MAC first, then the sequence number. */
#include "aka/aka.h"
#include "base/secret.h"
#include "scheme/card_half.h"

void plain_card(struct card_state *state, const struct challenge *challenge,
                struct card_reply *reply)
{
    struct sqn sqn;
    if (!declassify(aka_open_challenge(&reply->response, &sqn, &state->keys, challenge))) {
        reply->verdict = CARD_MAC_FAILURE;
        return;
    }
    const uint64_t fresh = seq_array_is_fresh(&state->accepted, sqn);
    aka_make_auts(&reply->auts, &state->keys, &challenge->rand,
                  seq_array_highest(&state->accepted));
    seq_array_accept_if(fresh, &state->accepted, sqn);
    reply->verdict = (enum card_verdict)mask_select(fresh, CARD_ACCEPTED, CARD_SYNC_FAILURE);
}
