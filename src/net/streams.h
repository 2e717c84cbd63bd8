/*
 * The listeners and connections of one interface. A peer that asks faster than it is answered, or
 * than it reads, is simply not read from, so none can make memory grow.
 */
#ifndef AKALIAS_NET_STREAMS_H
#define AKALIAS_NET_STREAMS_H

#include <uv.h>

#include "base/buffer.h"
#include "net/limiter.h"
#include "net/sockets.h"
#include "net/tls_session.h"

enum { MAX_STREAMS = 1024, STREAM_MAX_HOLDS = 4096, STREAM_MAX_UNSENT = 1 << 20 };

/* A handshake costs the event loop about a millisecond. The rate is for each address. */
enum { MAX_HANDSHAKES = 256, HANDSHAKES_PER_SECOND = 200, HANDSHAKE_PATIENCE_MS = 5000 };

/* The first member of the interface's own record of a connection. */
struct stream {
    uv_tcp_t handle;
    struct streams *set;
    struct stream *next;
    struct ip_address local;
    struct ip_address remote;
    enum transport transport;
    struct tls_session *tls; /* NULL in the clear */
    struct buffer wire;      /* enciphered, and not written yet */
    struct buffer in;
    struct buffer out; /* append whole messages, and call stream_send after each */
    unsigned holds;
    bool reading;
    bool ended;           /* the peer has no more to send */
    bool closing;         /* what it still sends is thrown away */
    bool shut_down;       /* we have no more to send */
    bool gone;            /* the socket is closed */
    uint64_t deadline_ms; /* of the handshake, or of closing */
    uv_shutdown_t shutdown;
};

struct stream_kind {
    const char *name; /* for the log */
    size_t size;      /* of the interface's record */
    uint32_t sctp_protocol;
    /* False to turn it away. */
    bool (*opened)(struct stream *stream);
    /* Only with TLS: the handshake is over, and nothing has been received yet. */
    void (*secured)(struct stream *stream);
    /* Returns how many of the bytes it has dealt with. */
    size_t (*receive)(struct stream *stream, struct span bytes);
    /* Just before the record is freed. */
    void (*closed)(struct stream *stream);
};

struct listener;

struct streams {
    const struct stream_kind *kind;
    void *owner;
    struct stream *first;
    size_t count;
    struct listener *listeners;
    uv_prepare_t flusher;
    bool unflushed;
    struct tls_context *tls; /* set it before listening, for TLS from the first byte */
    struct buffer arriving;  /* enciphered */
    struct limiter handshakes;
};

void streams_open(struct streams *set, uv_loop_t *loop, const struct stream_kind *kind,
                  void *owner);
bool streams_listen(struct streams *set, struct endpoint *endpoint, enum transport transport,
                    struct error *error);

/* Call it often: it ends the connections whose handshake or closing takes too long. */
void streams_tick(struct streams *set);

void streams_stop_listening(struct streams *set);

/* When `count` is 0. The loop must run once more before `set` is freed. */
void streams_close(struct streams *set);

void stream_send(struct stream *stream);

/* While a request is being worked on, the record stays and the connection is not shut. */
void stream_hold(struct stream *stream);
void stream_release(struct stream *stream);

/* The names in the peer's certificate; NULL if it has shown none. */
const struct patterns *stream_peer_names(const struct stream *stream);

/* Whether the peer has finished any handshake. */
bool stream_is_open(const struct stream *stream);

/* After the certificates have changed: whether the peer would still pass the handshake. */
bool stream_is_still_trusted(const struct stream *stream, struct error *why);

/* Once everything that is owed has been sent. */
void stream_close(struct stream *stream);

#endif
