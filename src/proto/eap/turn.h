/* One turn of the server: what its two files share. */
#ifndef AKALIAS_PROTO_EAP_TURN_H
#define AKALIAS_PROTO_EAP_TURN_H

#include "proto/eap/server.h"

struct turn {
    struct eap_server *server;
    struct home *home;
    struct eap_access access;
    struct eap_exchange *exchange;
    struct buffer *out;
    bool delayed;
};

static inline struct span identity_of(const struct eap_exchange *exchange)
{
    return (struct span){exchange->identity, exchange->identity_size};
}

static inline struct span round_of(const struct eap_exchange *exchange)
{
    return (struct span){exchange->round, exchange->round_size};
}

/* False if it does not fit. */
bool note_in_round(struct eap_exchange *exchange, struct span packet);

/* Each of these sends our next packet. */

/* Whatever suits the identity that the peer gave last. */
enum eap_verdict answer_identity(struct turn *turn);
enum eap_verdict ask_identity(struct turn *turn, enum identity_kind allowed);

/* `resync` may be NULL. */
enum eap_verdict send_challenge(struct turn *turn, const struct resync *resync);

enum eap_verdict notify_success(struct turn *turn);
enum eap_verdict notify_failure(struct turn *turn, const char *why);
enum eap_verdict send_success(struct turn *turn);
enum eap_verdict send_failure(struct turn *turn, const char *why);

#endif
