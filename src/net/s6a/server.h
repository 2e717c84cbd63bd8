/* What the files of the S6a server share. */
#ifndef AKALIAS_NET_S6A_SERVER_H
#define AKALIAS_NET_S6A_SERVER_H

#include "net/admission.h"
#include "net/outbox.h"
#include "proto/gx/request.h"
#include "proto/s6a/hss.h"

struct s6a_connection {
    struct stream stream;
    struct diameter_peer peer;
    uint64_t heard_ms; /* before the capabilities: when it connected */
    bool watchdog_sent;
};

struct s6a_server {
    struct services services;
    struct diameter_node us;
    struct streams streams;
    struct admission admission;
    struct outbox *outbox;
    uint32_t last_id; /* of our own requests */
};

/* Answers a Gx request, through the worker if it needs a profile. The request is copied. */
void policy_answer(const struct services *services, struct s6a_connection *connection,
                   const struct gx_request *request);

#endif
