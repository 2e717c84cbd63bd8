/* An ordinary USIM that keeps the last ERAND which it accepted. */
#include "scheme/card_half.h"

void dmsi_card(struct card_state *state, const struct challenge *challenge,
               struct card_reply *reply)
{
    plain_card(state, challenge, reply);
    if (reply->verdict == CARD_ACCEPTED)
        state->last_rand = challenge->rand;
}
