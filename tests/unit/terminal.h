/* A terminal and a board for the firmware's card, whose flash can lose power at any write. */
#ifndef AKALIAS_TESTS_TERMINAL_H
#define AKALIAS_TESTS_TERMINAL_H

#include "support.h"

#include "akalias/card.h"
#include "base/text.h"
#include "card/memory.h"

#define SELECT_USIM "00a4040c07a0000000871002"

/* What the write that meets the cut leaves behind. */
enum tear { TEAR_NOTHING, TEAR_HALF, TEAR_NOISE, TEAR_ALL, TEAR_COUNT };

struct flash {
    uint8_t banks[2][AKALIAS_BANK_SIZE];
    unsigned operations;
    unsigned cut_at; /* the number of the operation at which the power fails; 0 for never */
    enum tear tear;
};

/* It must not move once it is set up. */
struct terminal {
    struct network *network;
    struct flash flash;
    struct akalias_storage storage;
    struct akalias_card card;
};

/* With a new card of that scheme in it, which is reset. `pin` may be NULL; the PUK is 12345678. */
struct terminal *terminal_new(enum scheme_id scheme, const char *pin);
void terminal_free(struct terminal *terminal);

static inline bool has_power(const struct terminal *terminal)
{
    return terminal->flash.cut_at == 0 || terminal->flash.operations < terminal->flash.cut_at;
}

/* In hex, and with the status word. */
struct long_hex {
    char text[2 * AKALIAS_RESPONSE_MAX + 1];
};

struct long_hex send_hex(struct terminal *terminal, const char *command);

/* Selects the USIM. None if the card does not answer. */
struct imsi read_identity(struct terminal *terminal);

/* AUTHENTICATE and GET RESPONSE. Returns the last status word. */
unsigned present_challenge(struct terminal *terminal, const struct challenge *challenge,
                           struct card_reply *reply);

#endif
