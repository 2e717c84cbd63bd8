#include "scheme/mmsi/wire.h"

void mmsi_card(struct card_state *state, const struct challenge *challenge,
               struct card_reply *reply)
{
    vmsi_answer(&mmsi_codec, state, challenge, reply);
}

void mmsi_otp_card(struct card_state *state, const struct challenge *challenge,
                   struct card_reply *reply)
{
    vmsi_answer(&mmsi_otp_codec, state, challenge, reply);
}
