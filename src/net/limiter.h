/* Limits the requests a second from each address, and allows a second's worth at once. */
#ifndef AKALIAS_NET_LIMITER_H
#define AKALIAS_NET_LIMITER_H

#include "base/address.h"
#include "state/map.h"

/* All zero is a new one. */
struct limiter {
    struct map paid_until_us;
};

/* A rate of 0 admits everything. */
bool limiter_admit(struct limiter *limiter, const struct ip_address *from, uint32_t rate,
                   uint64_t now_us);
void limiter_free(struct limiter *limiter);

#endif
