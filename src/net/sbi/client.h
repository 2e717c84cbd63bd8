/* A client over HTTP/2: with TLS, or by prior knowledge (RFC 9113 3.2, 3.3). A call blocks. */
#ifndef AKALIAS_NET_SBI_CLIENT_H
#define AKALIAS_NET_SBI_CLIENT_H

#include <jansson.h>
#include <nghttp2/nghttp2.h>

#include "net/channel.h"

enum { SBI_REPLY_LIMIT = 1 << 20, SBI_URI_LIMIT = 1024 };

struct sbi_client {
    struct channel channel;
    nghttp2_session *session; /* NULL once the connection has failed or is closed */
    char authority[sizeof(struct endpoint) + 8];
    const char *user_agent; /* the kind of function that we are (TS 29.500 5.2.2.2) */
};

struct sbi_reply {
    unsigned status;
    char location[SBI_URI_LIMIT];
    json_t *body; /* NULL if there is none, or it is not JSON */
};

/*
 * `tls` is used if server->tls says so. The timeout is for a whole request and its reply. Whatever
 * it returns, sbi_client_close follows.
 */
bool sbi_client_connect(struct sbi_client *client, const struct endpoint *server,
                        struct tls_context *tls, const char *user_agent, unsigned timeout_ms,
                        struct error *error);
void sbi_client_close(struct sbi_client *client);

/*
 * `body` may be NULL; an array is sent as a JSON Patch. True if a reply came, whatever its status,
 * and the caller then owns reply->body. After a failure the client can only be closed.
 */
bool sbi_client_call(struct sbi_client *client, const char *method, const char *path,
                     const json_t *body, struct sbi_reply *reply, struct error *error);

/* Whether the status is 2xx. If not, `reason` gets it, with the cause that the body gives. */
bool sbi_reply_succeeded(const struct sbi_reply *reply, struct error *reason);

/* A request that is under way, for a caller that runs the session itself. It must not move. */
struct sbi_transfer {
    struct span unsent;
    struct buffer received;
    struct sbi_reply *reply;
    void (*on_close)(struct sbi_transfer *transfer); /* may be NULL */

    const char *fault;
    bool complete;
    bool closed;
};

/* Sends nothing yet. With no `content_type`, the request has no body. */
bool sbi_client_submit(struct sbi_client *client, const char *method, const char *path,
                       const char *content_type, struct sbi_transfer *transfer,
                       struct error *error);

/* When it is closed: parses the reply's body. */
bool sbi_transfer_read(const struct sbi_client *client, const struct sbi_transfer *transfer,
                       struct error *error);

#endif
