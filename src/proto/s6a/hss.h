/* The HSS's side of S6a (TS 29.272 clause 5). */
#ifndef AKALIAS_PROTO_S6A_HSS_H
#define AKALIAS_PROTO_S6A_HSS_H

#include "proto/s6a/request.h"

/* Vectors are written out later, so that the thread which holds the store need not do it. */
struct s6a_reply {
    struct auth_answer auth;
    struct buffer written; /* any other answer, whole */
};

/* The reply starts as zeros but for auth.vectors, and may leave once the store has committed. */
enum outcome s6a_serve(struct s6a_reply *reply, struct home *home, const struct diameter_peer *peer,
                       const struct s6a_request *request);
void s6a_write_reply(struct buffer *out, const struct diameter_node *us,
                     const struct s6a_request *request, const struct s6a_reply *reply);
void s6a_reply_clear(struct s6a_reply *reply);

/* The answer when the store has failed. */
void s6a_write_outage(struct buffer *out, const struct diameter_node *us,
                      const struct s6a_request *request);

void s6a_write_cancellation(struct buffer *out, const struct diameter_node *us, uint32_t id,
                            const struct node_name *to, const struct cancellation *cancellation);

#endif
