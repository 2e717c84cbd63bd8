/* libmicrohttpd on the event loop: its listeners, and how long each connection may last. */
#ifndef AKALIAS_NET_ADMIN_CONNECTIONS_H
#define AKALIAS_NET_ADMIN_CONNECTIONS_H

#include <microhttpd.h>
#include <uv.h>

#include "net/admin/listener_keys.h"

/* The first two are for each listener. */
enum { HTTP_MAX_CONNECTIONS = 256, HTTP_MAX_PER_ADDRESS = 64, HTTP_HEAD_ROOM = 32 << 10 };

struct http_connection {
    struct http_connections *set;
    struct http_connection *next;
    struct MHD_Connection *handle;
    int fd;
    struct ip_address remote;
    struct listener_keys *keys;
    uint64_t deadline_ms;
    bool in_request;
    bool suspended;
    bool is_last_request;
};

struct http_listener {
    struct MHD_Daemon *daemon;
    uv_poll_t events;
};

struct http_connections {
    /* The owner sets these four, and zeroes the rest. */
    MHD_AccessHandlerCallback handle;
    MHD_RequestCompletedCallback completed;
    void *owner;
    uint64_t patience_ms;

    struct listener_keys *keys; /* NULL in the clear */
    struct http_listener listeners[MAX_ENDPOINTS];
    size_t listener_count;
    uv_idle_t more_to_do;
    struct http_connection *first;
    size_t count;
    uint64_t stop_by_ms; /* 0 unless it is stopping */
};

void http_open(struct http_connections *set, uv_loop_t *loop);

/* Takes them over. Connections that were made with others end after their present request. */
void http_use_keys(struct http_connections *set, struct listener_keys *keys);

bool http_listen(struct http_connections *set, struct endpoint *endpoint, struct error *error);
void http_tick(struct http_connections *set);

/* Called until it returns true, when the connections of that time have ended. It still listens. */
bool http_stop(struct http_connections *set);

/* The loop must run once more before `set` is freed. */
void http_close(struct http_connections *set);

struct http_connection *http_connection_of(struct MHD_Connection *handle);

/* A request, or an answer of that size, begins; or the connection waits for the next request. */
void http_expect(struct http_connection *connection, size_t bytes);

/* Bytes of a body buy time, though never more than the patience. */
void http_credit(struct http_connection *connection, size_t bytes);

/* The first only from the handler, which is called again after the second. */
void http_suspend(struct http_connection *connection);
void http_resume(struct http_connection *connection);

#endif
