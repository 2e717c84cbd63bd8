/* Jang et al., as Cao et al. describe it (III.A): the IMSI under a key from one shared function. */
#ifndef AKALIAS_LAB_PROTOCOLS_JANG_H
#define AKALIAS_LAB_PROTOCOLS_JANG_H

#include "lab/world.h"

/* What a card of the same network can work out from the first three messages. */
struct imsi jang_decipher(const struct phone *any, const struct message *request,
                          const struct message *nonce, const struct message *proof);

#endif
