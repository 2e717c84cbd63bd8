/* A subscription as S6a's AVPs. */
#ifndef AKALIAS_PROTO_S6A_SUBSCRIPTION_H
#define AKALIAS_PROTO_S6A_SUBSCRIPTION_H

#include "home/registrations.h"

/* Supported-Features, ULA-Flags and Subscription-Data. */
void s6a_write_subscription(struct buffer *out, const struct subscription *subscription);

#endif
