/* Answers in the pool that are for nobody, and the work that makes all answers cost the same. */
#ifndef AKALIAS_SCHEME_DECOY_H
#define AKALIAS_SCHEME_DECOY_H

#include "scheme/scheme.h"

/* Changes nothing, but has the shape of an alias's vector and its cost, in the journal too. */
void decoy_make(struct scheme_context *context, const struct auth_request *request,
                struct vector *vector);

/* An XRES and keys that no card will find. */
void decoy_spoil(struct rng *rng, struct response *expected);

/*
 * Once any alias card has TUAK, the algorithm would be a label. So after a vector with these keys,
 * this does what is missing to one with Milenage and one with the most iterations of TUAK.
 */
void decoy_even_out(const struct state *state, const struct credentials *used);

#endif
