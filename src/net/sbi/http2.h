/* A server's side of one HTTP/2 connection. */
#ifndef AKALIAS_NET_SBI_HTTP2_H
#define AKALIAS_NET_SBI_HTTP2_H

#include <nghttp2/nghttp2.h>

#include "net/metrics.h"
#include "net/streams.h"
#include "proto/sbi/message.h"

enum { HTTP2_MAX_STREAMS = 1024, HTTP2_MAX_HEADER_BYTES = 16384 };

/* One request and its answer. */
struct exchange {
    struct job job; /* first, so that the job leads to the exchange */
    struct http2_connection *connection;
    struct sbi_request request;
    struct sbi_response response;
    uint64_t first_submitted_us; /* 0 if it has not been to the worker */
    bool shed;                   /* refused because the server is busy */

    int32_t id;
    size_t header_bytes;
    size_t sent;
    bool taken;  /* between `take` and http2_respond */
    bool closed; /* by the peer, while it was taken */
    struct exchange *next;
    struct exchange **link;
};

struct http2_connection {
    struct stream stream;
    const struct peer_rule *peer; /* NULL before it opens, and if it has ceased to be a peer */
    struct metrics *metrics;
    /* A whole request. It must lead to http2_respond, even if the peer goes away. */
    void (*take)(struct exchange *exchange);
    nghttp2_session *session;
    struct exchange *exchanges;
    bool receiving;
    uint64_t served_ms; /* when it opened, or a request was last answered */
};

void http2_open(struct http2_connection *connection);
size_t http2_receive(struct stream *stream, struct span bytes);
void http2_respond(struct exchange *exchange);

/* Says GOAWAY, and closes. */
void http2_end(struct http2_connection *connection);
void http2_free(struct stream *stream);

#endif
