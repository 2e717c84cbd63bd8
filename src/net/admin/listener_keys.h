/* The listener's certificates, in the form of GnuTLS, which libmicrohttpd is built on. */
#ifndef AKALIAS_NET_ADMIN_LISTENER_KEYS_H
#define AKALIAS_NET_ADMIN_LISTENER_KEYS_H

#include <gnutls/gnutls.h>

#include "config/config.h"

struct listener_keys;

/* NULL on failure. */
struct listener_keys *listener_keys_load(const struct config *config, struct error *error);

/* Before the handshake. The session is one more owner. */
struct listener_keys *listener_keys_lend(struct listener_keys *keys, gnutls_session_t session);

/* NULL is allowed. */
void listener_keys_release(struct listener_keys *keys);

#endif
