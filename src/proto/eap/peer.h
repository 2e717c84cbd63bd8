/* The peer's side of a full authentication, under its permanent identity or its alias. */
#ifndef AKALIAS_PROTO_EAP_PEER_H
#define AKALIAS_PROTO_EAP_PEER_H

#include "proto/eap/identity.h"
#include "scheme/card_half.h"

/* All zero but for the first four is a new one. */
struct eap_peer {
    enum eap_method method;
    struct nai_text identity;
    void (*ask_card)(void *context, const struct challenge *challenge, struct card_reply *reply);
    void *context;

    struct buffer round;
    struct eap_keys keys;
    bool trusts_server;  /* it has seen a challenge with the right AT_MAC */
    const char *failure; /* what it found wrong, if anything */
};

/* Appends the response to a request. */
void eap_peer_respond(struct eap_peer *peer, const struct eap_packet *request, struct buffer *out);
void eap_peer_free(struct eap_peer *peer);

#endif
