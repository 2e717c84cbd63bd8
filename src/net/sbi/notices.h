/* Deregistration notices to AMFs (TS 29.503 5.3.2.3), from the cancellations that are owed. */
#ifndef AKALIAS_NET_SBI_NOTICES_H
#define AKALIAS_NET_SBI_NOTICES_H

#include "net/interface.h"

struct notices;

struct notices *notices_new(const struct services *services);

/* Call it often. One batch is under way at a time. */
void notices_poll(struct notices *notices);

/* Called until it returns true, when it can be freed. */
bool notices_stop(struct notices *notices);
void notices_free(struct notices *notices);

#endif
