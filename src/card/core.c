#include "card/core.h"

#include "base/secret.h"

static card_half *const halves[SCHEME_COUNT] = {
#define SCHEME(number, constant, name) [constant] = name##_card,
#include "scheme/schemes.def"
#undef SCHEME
};

static bool commit(struct card *card, struct card_state *changed)
{
    const bool saved = card->save(card->owner, changed);
    if (saved)
        card->state = *changed;
    wipe(changed, sizeof *changed);
    return saved;
}

static uint64_t mask_if_verdict(const struct card_reply *reply, enum card_verdict verdict)
{
    return ~mask_if_above((uint64_t)reply->verdict ^ (uint64_t)verdict, 0);
}

void card_authenticate(struct card *card, const struct challenge *challenge,
                       struct card_reply *reply)
{
    struct card_state changed = card->state;
    wipe(reply, sizeof *reply);
    halves[changed.scheme](&changed, challenge, reply);
    if (!commit(card, &changed))
        reply->verdict = CARD_STORAGE_FAILURE;
    mask_keep(mask_if_verdict(reply, CARD_ACCEPTED), (uint8_t *)&reply->response,
              sizeof reply->response);
    mask_keep(mask_if_verdict(reply, CARD_SYNC_FAILURE), reply->auts.b, sizeof reply->auts.b);
}

bool card_reset(struct card *card)
{
    if (imsi_equal(card->state.active, card->state.next) && !card->state.wants_refresh)
        return true;
    struct card_state changed = card->state;
    changed.active = changed.next;
    changed.wants_refresh = false;
    return commit(card, &changed);
}
