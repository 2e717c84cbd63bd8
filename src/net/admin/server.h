/* The admin listener. exchange.c reads requests and sends answers; server.c finds the answers. */
#ifndef AKALIAS_NET_ADMIN_SERVER_H
#define AKALIAS_NET_ADMIN_SERVER_H

#include "admin/routes.h"
#include "net/admin/clerk.h"
#include "net/admin/connections.h"
#include "net/admin/guesses.h"
#include "net/admin/token_copy.h"
#include "net/interface.h"

struct admin_server {
    struct services services;
    struct http_connections connections;
    struct clerk clerk;
    struct guesses guesses;
    struct token_copy copy;
    unsigned large_bodies;
};

enum exchange_stage { STAGE_ADMITTING, STAGE_RECEIVING, STAGE_SERVING };

struct admin_exchange {
    struct job job; /* first, so that the job leads to the exchange */
    struct errand errand;
    struct admin_server *server;
    struct http_connection *connection;
    struct admin_request request;
    struct admin_response response;
    enum exchange_stage stage;
    uint64_t received; /* of the body */
    bool is_large;
    uint64_t began_us;
};

/* For http_connections. */
enum MHD_Result exchange_handle(void *server, struct MHD_Connection *handle, const char *path,
                                const char *method, const char *version, const char *bytes,
                                size_t *size, void **context);
void exchange_completed(void *server, struct MHD_Connection *handle, void **context,
                        enum MHD_RequestTerminationCode code);

/* Answers if the request, which is routed and has shown a token, may not even be looked at. */
bool admin_may_start(struct admin_exchange *exchange);

/* Each answers, or suspends the connection for a while. The first answers only to refuse. */
void admin_check_token(struct admin_exchange *exchange);
void admin_serve(struct admin_exchange *exchange);

#endif
