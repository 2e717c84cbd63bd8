/* A gateway's Credit-Control request, checked and taken apart. */
#ifndef AKALIAS_PROTO_GX_REQUEST_H
#define AKALIAS_PROTO_GX_REQUEST_H

#include "config/profile.h"
#include "proto/diameter/peer.h"

struct gx_request {
    struct diameter_message message;
    uint32_t type;

    /* No session is kept, so a termination, or an update that lacks these two, gets none. */
    bool wants_policy;
    struct imsi identity;
    char apn[APN_NAME_MAX + 1]; /* without the operator identifier */
};

/* Reads request->message. False also if the peer may not ask this. */
bool gx_read_request(struct gx_request *request, const struct diameter_peer *peer,
                     struct result *fault);

#endif
