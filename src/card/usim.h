/* The card as a terminal sees it: a T=0 UICC with one USIM (TS 102 221, TS 31.102). Freestanding.
 */
#ifndef AKALIAS_CARD_USIM_H
#define AKALIAS_CARD_USIM_H

#include "akalias/card.h"
#include "card/core.h"
#include "card/files.h"

/* What a reset forgets. */
struct usim_session {
    const struct usim_file *directory; /* NULL until the first reset */
    const struct usim_file *file;      /* NULL if no elementary file is selected */
    const struct usim_file *at_record; /* the file whose record pointer is set */
    bool application_active;
    bool pin_verified;
    bool terminal_can_refresh;
    bool refresh_fetched;
    uint8_t waiting_size; /* for GET RESPONSE */
    uint8_t waiting[FCP_MAX_SIZE];
};

struct usim {
    struct card *card; /* whose `save` stores `memory` too */
    struct usim_memory *memory;
    struct usim_session session;
};

bool usim_reset(struct usim *usim);

/* Returns the length of the response, which ends with the status word. */
size_t usim_command(struct usim *usim, struct span command, uint8_t response[AKALIAS_RESPONSE_MAX]);

#endif
