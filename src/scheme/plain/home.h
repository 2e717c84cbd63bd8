/* Ordinary AKA, for the schemes that change only RAND or the key. */
#ifndef AKALIAS_SCHEME_PLAIN_HOME_H
#define AKALIAS_SCHEME_PLAIN_HOME_H

#include "scheme/scheme.h"

typedef void rand_maker(struct scheme_context *context, struct subscriber *subscriber,
                        struct rand *rand);

struct aka_variant {
    const struct credentials *keys;
    rand_maker *make_rand;
};

enum challenge_result aka_challenge(struct scheme_context *context, struct subscriber *subscriber,
                                    const struct auth_request *request, struct auth_answer *answer,
                                    struct aka_variant variant);

void aka_restored(struct scheme_context *context, struct subscriber *subscriber, uint64_t steps);

#endif
