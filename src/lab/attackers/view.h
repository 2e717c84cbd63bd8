/* All that an attacker is given: copies of the messages that its position sees. */
#ifndef AKALIAS_LAB_ATTACKERS_VIEW_H
#define AKALIAS_LAB_ATTACKERS_VIEW_H

#include "lab/message.h"

enum position { ON_THE_AIR, IN_THE_SERVING_NETWORK };

/* Appends what that position sees of the trace, from that message on. */
void view_take(struct trace *view, const struct trace *trace, size_t first, enum position position);

/* The `n`th of that kind, from 0; or an empty message. */
const struct message *view_find(const struct trace *view, enum message_kind kind, size_t n);
const struct message *view_last(const struct trace *view, enum message_kind kind);

#endif
