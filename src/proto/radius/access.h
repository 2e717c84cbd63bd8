/* Answering one Access-Request. */
#ifndef AKALIAS_PROTO_RADIUS_ACCESS_H
#define AKALIAS_PROTO_RADIUS_ACCESS_H

#include "proto/eap/server.h"
#include "proto/radius/packet.h"

struct exchange_id {
    uint8_t b[16];
};

struct access_request {
    struct radius_packet packet; /* authentic, and with an EAP-Message */
    const struct radius_client *client;
    struct radius_secret secret;
    struct exchange_id id; /* its State */
    struct eap_exchange exchange;
};

/* `out` stays empty for EAP_IGNORE. It may leave only once the store has committed. */
struct eap_result access_serve(struct buffer *out, struct eap_server *server, struct home *home,
                               struct access_request *request);

/* An answer that needs no subscriber. A reject carries a Failure if the request had EAP. */
bool access_answer_bare(struct buffer *out, enum radius_code code,
                        const struct radius_packet *request, struct radius_secret secret);

#endif
