/* A client's connection, with TLS or without. */
#ifndef AKALIAS_NET_CHANNEL_H
#define AKALIAS_NET_CHANNEL_H

#include "net/sockets.h"
#include "net/tls_session.h"

struct channel {
    int fd;
    unsigned timeout_ms;
    struct tls_session *tls; /* NULL in the clear */
    struct buffer wire;      /* enciphered, and not sent yet */
    struct buffer early;     /* what came with the end of the handshake */
};

/* `tls` is used if server->tls says so. Whatever it returns, channel_close follows. */
bool channel_open(struct channel *channel, const struct endpoint *server, enum transport transport,
                  struct tls_context *tls, unsigned timeout_ms, struct error *error);
void channel_close(struct channel *channel);

bool channel_send_all(struct channel *channel, struct span bytes, struct error *error);

/* Sends and empties `out`, and waits for more of `in`. */
bool channel_exchange(struct channel *channel, struct buffer *out, struct buffer *in,
                      struct error *error);

/* These two never wait, and may move nothing. The first takes from `out` what it has dealt with. */
bool channel_send_some(struct channel *channel, struct buffer *out, struct error *error);
bool channel_receive_some(struct channel *channel, struct buffer *in, struct error *error);

/* Waits until something has come, or until that time on the monotonic clock. */
bool channel_receive(struct channel *channel, struct buffer *in, uint64_t deadline_us,
                     struct error *error);

#endif
