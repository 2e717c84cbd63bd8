#include "net/admin/connections.h"

#include <gnutls/abstract.h>

#include "base/memory.h"
#include "net/sockets.h"

enum { SLOWEST_BYTES_PER_MS = 16, STOPPING_MS = 5000 };

static uint64_t now_ms(const struct http_connections *set)
{
    return uv_now(set->more_to_do.loop);
}

static void run_when_idle(uv_idle_t *handle);

/* The library does a little at a time, and says when it has more that no event will announce. */
static void run(struct http_connections *set)
{
    bool more = false;
    for (size_t i = 0; i < set->listener_count; i++) {
        MHD_UNSIGNED_LONG_LONG wait_ms = 0;
        MHD_run(set->listeners[i].daemon);
        more |= MHD_get_timeout(set->listeners[i].daemon, &wait_ms) == MHD_YES && wait_ms == 0;
    }
    if (more)
        uv_idle_start(&set->more_to_do, run_when_idle);
}

static void run_when_idle(uv_idle_t *handle)
{
    uv_idle_stop(handle);
    run(handle->data);
}

static void run_on_event(uv_poll_t *handle, int status, int events)
{
    (void)status, (void)events;
    run(handle->data);
}

void http_open(struct http_connections *set, uv_loop_t *loop)
{
    uv_idle_init(loop, &set->more_to_do);
    set->more_to_do.data = set;
}

static struct http_connection *welcome(struct http_connections *set, struct MHD_Connection *handle)
{
    struct http_connection *connection = allocate(1, sizeof *connection);
    const int fd = MHD_get_connection_info(handle, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    *connection = (struct http_connection){.set = set,
                                           .next = set->first,
                                           .handle = handle,
                                           .fd = fd,
                                           .remote = socket_remote_address(fd)};
    if (set->keys)
        connection->keys = listener_keys_lend(
            set->keys,
            MHD_get_connection_info(handle, MHD_CONNECTION_INFO_GNUTLS_SESSION)->tls_session);
    http_expect(connection, 0);
    set->first = connection;
    set->count++;
    return connection;
}

static void notice(void *self, struct MHD_Connection *handle, void **context,
                   enum MHD_ConnectionNotificationCode code)
{
    struct http_connections *set = self;
    if (code == MHD_CONNECTION_NOTIFY_STARTED) {
        *context = welcome(set, handle);
        return;
    }
    struct http_connection *connection = *context;
    struct http_connection **link = &set->first;
    while (*link != connection)
        link = &(*link)->next;
    *link = connection->next;
    set->count--;
    listener_keys_release(connection->keys);
    free(connection);
}

/* A NUL would cut a path short, and so make another of it. */
static size_t unescape(void *self, struct MHD_Connection *handle, char *text)
{
    (void)self, (void)handle;
    return strstr(text, "%00") ? strlen(text) : MHD_http_unescape(text);
}

/* The library will not start without certificates, but each connection is lent the current ones. */
static int no_certificate(gnutls_session_t session, const struct gnutls_cert_retr_st *request,
                          gnutls_pcert_st **chain, unsigned *length, gnutls_ocsp_data_st **statuses,
                          unsigned *status_count, gnutls_privkey_t *key, unsigned *flags)
{
    (void)session, (void)request, (void)chain, (void)statuses, (void)key;
    *length = *status_count = *flags = 0;
    return -1;
}

static struct MHD_Daemon *start_daemon(struct http_connections *set, int fd)
{
    gnutls_certificate_retrieve_function3 *const retrieve = no_certificate;
    const unsigned flags =
        MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME | (set->keys ? MHD_USE_TLS : MHD_NO_FLAG);
    /* In the clear, the list ends before the options for TLS. */
    return MHD_start_daemon(
        flags, 0, NULL, NULL, set->handle, set->owner,                                        //
        MHD_OPTION_LISTEN_SOCKET, fd,                                                         //
        MHD_OPTION_CONNECTION_LIMIT, HTTP_MAX_CONNECTIONS,                                    //
        MHD_OPTION_PER_IP_CONNECTION_LIMIT, HTTP_MAX_PER_ADDRESS,                             //
        MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)HTTP_HEAD_ROOM,                           //
        MHD_OPTION_NOTIFY_CONNECTION, notice, set,                                            //
        MHD_OPTION_NOTIFY_COMPLETED, set->completed, set->owner,                              //
        MHD_OPTION_UNESCAPE_CALLBACK, unescape, NULL,                                         //
        set->keys ? MHD_OPTION_HTTPS_CERT_CALLBACK2 : MHD_OPTION_END, retrieve,               //
        MHD_OPTION_HTTPS_PRIORITIES, "NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2:-RSA:-SHA1", //
        MHD_OPTION_END);
}

bool http_listen(struct http_connections *set, struct endpoint *endpoint, struct error *error)
{
    struct http_listener *listener = &set->listeners[set->listener_count];
    const int fd = socket_listen(endpoint, TRANSPORT_TCP, error);
    if (fd < 0)
        return false;
    listener->daemon = start_daemon(set, fd);
    if (!listener->daemon)
        return FAIL(error,
                    "libmicrohttpd cannot start; it must have been built with epoll and TLS");
    set->listener_count++;
    uv_poll_init(set->more_to_do.loop, &listener->events,
                 MHD_get_daemon_info(listener->daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd);
    listener->events.data = set;
    uv_poll_start(&listener->events, UV_READABLE, run_on_event);
    return true;
}

static void end_all_after_their_request(const struct http_connections *set)
{
    for (struct http_connection *connection = set->first; connection; connection = connection->next)
        connection->is_last_request = true;
}

void http_use_keys(struct http_connections *set, struct listener_keys *keys)
{
    listener_keys_release(set->keys);
    set->keys = keys;
    end_all_after_their_request(set);
    http_tick(set);
}

static bool is_over(const struct http_connection *connection)
{
    const struct http_connections *set = connection->set;
    if (connection->suspended)
        return false;
    return now_ms(set) > connection->deadline_ms ||
           (connection->is_last_request &&
            (!connection->in_request || (set->stop_by_ms && now_ms(set) > set->stop_by_ms)));
}

/* The library's own timeout starts again with every byte, so a trickle would defeat it. */
void http_tick(struct http_connections *set)
{
    for (const struct http_connection *at = set->first; at; at = at->next)
        if (is_over(at))
            shutdown(at->fd, SHUT_RDWR);
    run(set);
}

bool http_stop(struct http_connections *set)
{
    if (!set->stop_by_ms) {
        run(set); /* what has arrived counts as accepted */
        set->stop_by_ms = now_ms(set) + STOPPING_MS;
        end_all_after_their_request(set);
    }
    http_tick(set);
    for (const struct http_connection *at = set->first; at; at = at->next)
        if (at->is_last_request)
            return false;
    return true;
}

void http_close(struct http_connections *set)
{
    uv_close((uv_handle_t *)&set->more_to_do, NULL);
    for (size_t i = 0; i < set->listener_count; i++) {
        uv_close((uv_handle_t *)&set->listeners[i].events, NULL);
        MHD_stop_daemon(set->listeners[i].daemon);
    }
    listener_keys_release(set->keys);
}

struct http_connection *http_connection_of(struct MHD_Connection *handle)
{
    return MHD_get_connection_info(handle, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
}

void http_expect(struct http_connection *connection, size_t bytes)
{
    connection->deadline_ms =
        now_ms(connection->set) + connection->set->patience_ms + bytes / SLOWEST_BYTES_PER_MS;
}

void http_credit(struct http_connection *connection, size_t bytes)
{
    const uint64_t earned = connection->deadline_ms + bytes / SLOWEST_BYTES_PER_MS;
    http_expect(connection, 0);
    if (earned < connection->deadline_ms)
        connection->deadline_ms = earned;
}

void http_suspend(struct http_connection *connection)
{
    connection->suspended = true;
    MHD_suspend_connection(connection->handle);
}

void http_resume(struct http_connection *connection)
{
    struct http_connections *set = connection->set;
    connection->suspended = false;
    if (set->stop_by_ms) /* an answer that was slow to make still gets its time */
        set->stop_by_ms = now_ms(set) + STOPPING_MS;
    http_expect(connection, 0);
    MHD_resume_connection(connection->handle);
    uv_idle_start(&set->more_to_do, run_when_idle);
}
