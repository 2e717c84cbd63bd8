/* Whether an interface can take one more request from a peer. */
#ifndef AKALIAS_NET_ADMISSION_H
#define AKALIAS_NET_ADMISSION_H

#include "net/interface.h"
#include "net/limiter.h"

/* All zero is a new one. */
struct admission {
    struct limiter limiter;
    bool stopping;
};

/* Why not, or NULL. */
const char *admission_refusal(struct admission *admission, const struct services *services,
                              const struct peer_rule *rule, const struct ip_address *from);

#endif
