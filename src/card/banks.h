/* The whole card in one of two banks of storage (docs/formats.md). Freestanding. */
#ifndef AKALIAS_CARD_BANKS_H
#define AKALIAS_CARD_BANKS_H

#include "akalias/card.h"
#include "card/memory.h"
#include "scheme/card_half.h"

enum { BANK_FORMAT = 1 };

/* Bank `serial % 2`, which it erases first. */
bool bank_save(const struct akalias_storage *storage, uint32_t serial,
               const struct card_state *state, const struct usim_memory *memory);

/* From the whole bank with the higher serial number. */
bool bank_load(const struct akalias_storage *storage, uint32_t *serial, struct card_state *state,
               struct usim_memory *memory);

#endif
