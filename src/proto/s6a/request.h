/* An MME's request, checked and taken apart. */
#ifndef AKALIAS_PROTO_S6A_REQUEST_H
#define AKALIAS_PROTO_S6A_REQUEST_H

#include "home/registrations.h"
#include "proto/diameter/peer.h"

/* Its spans point into the message. */
struct s6a_request {
    struct diameter_message message;
    struct span origin_host;
    struct span origin_realm;
    struct imsi identity;
    struct plmn visited;

    struct auth_request auth; /* Authentication-Information, without its IND */

    enum domain domain; /* Update-Location */
    uint32_t rat;
};

/* Reads request->message. False also if the peer may not ask this. */
bool s6a_read_request(struct s6a_request *request, const struct diameter_peer *peer,
                      struct result *fault);

#endif
