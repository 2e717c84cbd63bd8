/* Before a node sends a cancellation it claims it, so that no other sends it at the same time. */
#ifndef AKALIAS_HOME_CLAIMS_H
#define AKALIAS_HOME_CLAIMS_H

#include "home/registrations.h"
#include "state/sessions.h"

enum { CLAIM_MAX_SECONDS = 30 };

/* sessions_close follows. */
void claims_open(struct sessions *claims);

bool cancellation_is_claimed(struct sessions *claims, struct home *home,
                             const struct cancellation *cancellation);
void cancellation_claim(struct sessions *claims, struct home *home,
                        const struct cancellation *cancellation, unsigned seconds);
void cancellation_release(struct sessions *claims, struct home *home,
                          const struct cancellation *cancellation);

#endif
