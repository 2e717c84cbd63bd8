/* Certificates, keys and authorities, loaded and checked (docs/tls.md). */
#ifndef AKALIAS_NET_TLS_H
#define AKALIAS_NET_TLS_H

#include <openssl/types.h>

#include "config/tls.h"

enum tls_use {
    TLS_SERVER,
    TLS_HTTP2_SERVER, /* with ALPN */
    TLS_CLIENT,       /* it verifies the server, and shows its own certificate if it has one */
    TLS_HTTP2_CLIENT,
};

/* Any thread may use one. */
struct tls_context;

/* Relative paths start at `directory`, unless that is NULL. NULL on failure. */
struct tls_context *tls_context_load(const struct tls_config *files, const char *directory,
                                     enum tls_use use, struct error *error);

/* For one more owner, who also frees it. These four allow NULL. */
struct tls_context *tls_context_share(struct tls_context *context);
void tls_context_free(struct tls_context *context);

/* When its certificate expires; 0 if it has none. */
int64_t tls_context_end(struct tls_context *context);

/* Connections from now on get what `fresh` has loaded, and `fresh` gets the old. */
void tls_context_swap(struct tls_context *context, struct tls_context *fresh);

/* A new connection's state, for tls_session.c. */
SSL *tls_context_begin(struct tls_context *context);

/* A server's. One is NULL if its interface is off or in the clear. */
struct tls_contexts {
    struct tls_context *s6a;
    struct tls_context *sbi;
    struct tls_context *sbi_calls; /* to NRFs and AMFs; it is there whenever sbi is on */
    struct tls_context *admin;     /* only a check of the files, which another library serves */
};

#endif
