/* One connection's TLS, as bytes in and bytes out. `wire` collects what is to be sent. */
#ifndef AKALIAS_NET_TLS_SESSION_H
#define AKALIAS_NET_TLS_SESSION_H

#include "base/buffer.h"
#include "config/peers.h"
#include "net/tls.h"

struct tls_session;

struct tls_session *tls_accept(struct tls_context *context);

/* The server's certificate must name `host`. Begin with tls_receive of no bytes. */
struct tls_session *tls_connect(struct tls_context *context, const char *host);

/* NULL is allowed. */
void tls_session_free(struct tls_session *session);

enum tls_state {
    TLS_SHAKING,
    TLS_OPEN,
    TLS_ENDED, /* the peer has no more to send */
    TLS_FAILED,
};

enum tls_state tls_state(const struct tls_session *session);

/* Appends to `plain` all that the bytes complete. On TLS_FAILED, `why` is set. */
enum tls_state tls_receive(struct tls_session *session, struct span bytes, struct buffer *plain,
                           struct buffer *wire, struct error *why);

/* Both do nothing before the handshake is over, or after a failure. */
void tls_send(struct tls_session *session, struct span plain, struct buffer *wire);
void tls_say_goodbye(struct tls_session *session, struct buffer *wire);

/* The host names in the peer's certificate, without wildcards. NULL if it showed none. */
const struct patterns *tls_peer_names(const struct tls_session *session);

/* Whether `context` would let the client in, were it to connect now. */
bool tls_client_still_trusted(const struct tls_session *session, struct tls_context *context,
                              struct error *why);

#endif
