/* Insert-Subscriber-Data, as it follows an Update-Location. */
#ifndef AKALIAS_PROTO_GSUP_SUBSCRIPTION_H
#define AKALIAS_PROTO_GSUP_SUBSCRIPTION_H

#include "home/registrations.h"
#include "proto/gsup/request.h"

void gsup_write_subscription(struct buffer *out, const struct gsup_request *request,
                             const struct subscription *subscription);

#endif
