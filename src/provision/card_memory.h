/* A USIM's memory as members of the card file. Those at their defaults are left out. */
#ifndef AKALIAS_PROVISION_CARD_MEMORY_H
#define AKALIAS_PROVISION_CARD_MEMORY_H

#include "card/memory.h"
#include "provision/formats/document.h"

void card_memory_write(json_t *json, const struct usim_memory *memory, struct imsi identity);

/* Over the defaults. */
bool card_memory_read(struct usim_memory *memory, struct document *document, struct error *error);

/* With all its tries. False unless it is 4 to 8 digits. */
bool pin_from_text(struct pin *pin, const char *text, uint8_t tries);

#endif
