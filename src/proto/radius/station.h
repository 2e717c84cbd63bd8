/* A supplicant and its access point, as the server hears them during one authentication. */
#ifndef AKALIAS_PROTO_RADIUS_STATION_H
#define AKALIAS_PROTO_RADIUS_STATION_H

#include "base/error.h"
#include "proto/eap/peer.h"
#include "proto/radius/packet.h"

/* All zero but for the first two is a new one. */
struct station {
    struct eap_peer peer;
    struct radius_secret secret;

    struct authenticator asked; /* of the last request */
    unsigned turns;
};

/*
 * Replaces `out` with the request that follows an Access-Challenge, or with the first if that is
 * NULL. False if the server's EAP is malformed, or does not end.
 */
bool station_write_request(struct station *station, struct buffer *out, uint8_t identifier,
                           const struct radius_packet *challenge, struct rng *rng);

/* Whether the last answer is an Access-Accept, from a server that proved itself, with our key. */
bool station_is_accepted(const struct station *station, const struct radius_packet *answer,
                         struct error *reason);

#endif
