/* The two algorithms of `vmsi`, which `mmsi` shares with another ENCODE. Freestanding. */
#ifndef AKALIAS_SCHEME_VMSI_HALVES_H
#define AKALIAS_SCHEME_VMSI_HALVES_H

#include "scheme/vmsi/wire.h"

struct vmsi_codec {
    /* `rand` comes in random, and gives the filler. */
    void (*encode)(struct rand *rand, struct sqn key, struct vmsi_secret secret);
    struct vmsi_secret (*decode)(const struct rand *rand, struct sqn key);
    uint64_t counter_mask;
};

void vmsi_answer(const struct vmsi_codec *codec, struct card_state *state,
                 const struct challenge *challenge, struct card_reply *reply);

#endif
