#include "card/core.h"

#include "base/secret.h"

static card_half *const halves[SCHEME_COUNT] = {
#define SCHEME(number, constant, name) [constant] = name##_card,
#include "scheme/schemes.def"
#undef SCHEME
};

static uint64_t mask_if_verdict(const struct card_reply *reply, enum card_verdict verdict)
{
    return ~mask_if_above((uint64_t)reply->verdict ^ (uint64_t)verdict, 0);
}

void card_authenticate(struct card *card, const struct challenge *challenge,
                       struct card_reply *reply)
{
    wipe(reply, sizeof *reply);
    halves[card->state.scheme](&card->state, challenge, reply);
    reply->verdict = (enum card_verdict)declassify(reply->verdict);
    if (!card->save(card->owner, &card->state))
        reply->verdict = CARD_STORAGE_FAILURE;
    mask_keep(mask_if_verdict(reply, CARD_ACCEPTED), (uint8_t *)&reply->response,
              sizeof reply->response);
    mask_keep(mask_if_verdict(reply, CARD_SYNC_FAILURE), reply->auts.b, sizeof reply->auts.b);
}

bool card_reset(struct card *card)
{
    struct card_state *state = &card->state;
    const struct imsi was = state->active;
    const bool wanted_refresh = declassify(state->wants_refresh);
    state->next.packed = declassify(state->next.packed); /* it is about to be shown */
    if (imsi_equal(was, state->next) && !wanted_refresh)
        return true;
    state->active = state->next;
    state->wants_refresh = false;
    if (card->save(card->owner, state))
        return true;
    state->active = was;
    state->wants_refresh = wanted_refresh;
    return false;
}
