/* Attackers that only read. What is public they know: the scheme, and the range of the IMSIs. */
#ifndef AKALIAS_LAB_ATTACKERS_READING_H
#define AKALIAS_LAB_ATTACKERS_READING_H

#include "lab/attackers/view.h"
#include "lab/world.h"

/* None if it cannot tell. `own` is a card of the attacker's in the same network, or NULL. */
struct imsi read_imsi(const struct trace *view, const struct phone *own);

/* The higher, the likelier it is that both views are of one card. */
unsigned likeness(const struct trace *earlier, const struct trace *later, const struct phone *own);

#endif
