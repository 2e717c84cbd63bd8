/*
 * The `hmsi` card holds K_i as its K, and the last SRAND. A challenge that follows an HMSI is under
 * K_(i+1); one that follows a pseudonym is another of the last N, and under K_i.
 */
#include "base/secret.h"
#include "scheme/hmsi/wire.h"

void hmsi_card(struct card_state *state, const struct challenge *challenge,
               struct card_reply *reply)
{
    struct credentials stored = state->keys;
    struct key_k candidates[] = {hmsi_next_key(&state->last_rand, &stored.k), stored.k};
    reply->verdict = CARD_MAC_FAILURE;
    for (size_t i = 0; i < COUNT_OF(candidates) && reply->verdict == CARD_MAC_FAILURE; i++) {
        state->keys = hmsi_credentials(&candidates[i]);
        plain_card(state, challenge, reply);
    }
    if (reply->verdict == CARD_ACCEPTED) {
        stored.k = state->keys.k;
        state->last_rand = challenge->rand;
    }
    state->keys = stored;
    wipe(&stored, sizeof stored);
    wipe(candidates, sizeof candidates);
}
