/* A card's identity and authentication, whatever its scheme. Freestanding. */
#ifndef AKALIAS_CARD_CORE_H
#define AKALIAS_CARD_CORE_H

#include "scheme/card_half.h"

struct card {
    struct card_state state;
    /* Must have stored all of `state` when it returns true, and may not leave a mixture. */
    bool (*save)(void *owner, const struct card_state *state);
    void *owner;
};

/* Nothing is answered unless the new state was saved. If it was not, it is as if the answer were
 * lost. */
void card_authenticate(struct card *card, const struct challenge *challenge,
                       struct card_reply *reply);

/* Power-on, or a REFRESH that resets: the card takes up its next identity. */
bool card_reset(struct card *card);

#endif
