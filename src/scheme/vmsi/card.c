/* The `vmsi` card: algorithm 2 of Saeed et al., 2022, as published. */
#include "aka/aka.h"
#include "scheme/vmsi/halves.h"

void vmsi_answer(const struct vmsi_codec *codec, struct card_state *state,
                 const struct challenge *challenge, struct card_reply *reply)
{
    struct sqn key;
    if (!aka_open_challenge(&reply->response, &key, &state->keys, challenge)) {
        reply->verdict = CARD_MAC_FAILURE;
        return;
    }
    const struct vmsi_secret secret = codec->decode(&challenge->rand, key);
    if (secret.sqn_he != ((state->count + 1) & codec->counter_mask)) {
        /* The paper names no answer here, so the card gives AKA's own. */
        aka_make_auts(&reply->auts, &state->keys, &challenge->rand, (struct sqn){state->count});
        reply->verdict = CARD_SYNC_FAILURE;
        return;
    }
    state->count++;
    state->next = imsi_with_tail(state->active, secret.v_new);
    reply->verdict = CARD_ACCEPTED;
}

void vmsi_card(struct card_state *state, const struct challenge *challenge,
               struct card_reply *reply)
{
    vmsi_answer(&vmsi_codec, state, challenge, reply);
}
