/* The PCRF's side of Gx (TS 29.212 4.5.1), which decides from the profile alone. */
#ifndef AKALIAS_PROTO_GX_PCRF_H
#define AKALIAS_PROTO_GX_PCRF_H

#include "home/home.h"
#include "proto/gx/request.h"

/* Appends the answer to a request that wants a policy. Returns why it was refused, or NULL. */
const char *gx_serve(struct buffer *out, struct home *home, const struct diameter_node *us,
                     const struct gx_request *request);

/* An answer with no policy in it. The request need not be well formed. */
void gx_write_result(struct buffer *out, const struct diameter_node *us,
                     const struct diameter_message *request, struct result result);

/* The answer when the store has failed. */
void gx_write_outage(struct buffer *out, const struct diameter_node *us,
                     const struct diameter_message *request);

#endif
