/* The answering side of one Diameter connection (RFC 6733 section 5). */
#ifndef AKALIAS_PROTO_DIAMETER_PEER_H
#define AKALIAS_PROTO_DIAMETER_PEER_H

#include "home/nodes.h"
#include "proto/diameter/base.h"

struct diameter_peer {
    const struct diameter_node *us;
    const struct peer_rules *rules;
    struct ip_address local;
    struct ip_address remote;
    bool secure;                      /* the connection has TLS */
    const struct patterns *certified; /* the names in its certificate, if it has shown one */

    /* Set by the exchange of capabilities. The name is then fixed. */
    const struct peer_rule *rule;
    struct node_name name;
};

enum peer_event {
    PEER_HANDLED,
    PEER_OPENED,
    PEER_REQUEST, /* of an application of ours, for the caller to answer */
    PEER_ANSWER,
    PEER_LEFT,    /* close once the output is sent */
    PEER_REFUSED, /* the same; `why` says why */
};

/* `frame` is not FRAME_PARTIAL. Any answer is appended to `out`. */
enum peer_event peer_receive(struct diameter_peer *peer, enum frame frame,
                             const struct diameter_message *message, struct buffer *out,
                             struct error *why);

/* Whether a request, which has passed origin_check, is the peer's own or one that it may relay. */
bool peer_check_relaying(const struct diameter_peer *peer, struct span origin_host,
                         struct result *fault);

#endif
