/* The UE's part of `ecdh5g` is in equations.h: it has messages of its own, and takes no AUTN. */
#include "scheme/card_half.h"

void ecdh5g_card(struct card_state *state, const struct challenge *challenge,
                 struct card_reply *reply)
{
    (void)state;
    (void)challenge;
    reply->verdict = CARD_MAC_FAILURE;
}

void ecdh5g_fixed_card(struct card_state *state, const struct challenge *challenge,
                       struct card_reply *reply)
{
    ecdh5g_card(state, challenge, reply);
}
