#include "net/channel.h"

#include <errno.h>
#include <poll.h>
#include <unistd.h>

#include "base/clock.h"

enum { READ_SIZE = 65536 };

static uint64_t deadline_of(const struct channel *channel)
{
    return clock_monotonic_us() + UINT64_C(1000) * channel->timeout_ms;
}

static bool is_transient(int number)
{
    return number == EAGAIN || number == EINTR;
}

static bool decipher(struct channel *channel, struct span bytes, struct buffer *in,
                     struct error *error)
{
    const bool was_open = tls_state(channel->tls) != TLS_SHAKING;
    return tls_receive(channel->tls, bytes, in, &channel->wire, error) != TLS_FAILED ||
           (was_open && FAIL_AT(error, "TLS with the server has failed"));
}

bool channel_receive_some(struct channel *channel, struct buffer *in, struct error *error)
{
    uint8_t bytes[READ_SIZE];
    const ssize_t size = recv(channel->fd, channel->tls ? bytes : buffer_reserve(in, READ_SIZE),
                              READ_SIZE, MSG_DONTWAIT);
    if (size == 0 || (size < 0 && errno == ECONNRESET))
        return FAIL(error, "the server closed the connection");
    if (size < 0)
        return is_transient(errno) || FAIL(error, "cannot receive: %s", strerror(errno));
    if (!channel->tls) {
        in->size += (size_t)size;
        return true;
    }
    write_span(in, buffer_span(&channel->early));
    channel->early.size = 0;
    return decipher(channel, (struct span){bytes, (size_t)size}, in, error);
}

bool channel_receive(struct channel *channel, struct buffer *in, uint64_t deadline_us,
                     struct error *error)
{
    struct pollfd wanted = {.fd = channel->fd, .events = POLLIN};
    const uint64_t now_us = clock_monotonic_us();
    if (now_us >= deadline_us || poll(&wanted, 1, (int)((deadline_us - now_us) / 1000) + 1) == 0)
        return FAIL(error, "the server did not answer within %u seconds",
                    channel->timeout_ms / 1000);
    return channel_receive_some(channel, in, error);
}

bool channel_send_all(struct channel *channel, struct span bytes, struct error *error)
{
    if (!channel->tls)
        return socket_send_all(channel->fd, bytes, error);
    tls_send(channel->tls, bytes, &channel->wire);
    const bool sent = socket_send_all(channel->fd, buffer_span(&channel->wire), error);
    channel->wire.size = 0;
    return sent;
}

bool channel_send_some(struct channel *channel, struct buffer *out, struct error *error)
{
    if (channel->tls) {
        tls_send(channel->tls, buffer_span(out), &channel->wire);
        out->size = 0;
        out = &channel->wire;
    }
    if (out->size == 0)
        return true;
    const ssize_t sent = send(channel->fd, out->data, out->size, MSG_DONTWAIT | MSG_NOSIGNAL);
    if (sent < 0)
        return is_transient(errno) || FAIL(error, "cannot send: %s", strerror(errno));
    buffer_consume(out, (size_t)sent);
    return true;
}

bool channel_exchange(struct channel *channel, struct buffer *out, struct buffer *in,
                      struct error *error)
{
    if (!channel_send_all(channel, buffer_span(out), error))
        return false;
    out->size = 0;
    return channel_receive(channel, in, deadline_of(channel), error);
}

static bool shake_hands(struct channel *channel, struct error *error)
{
    const uint64_t deadline_us = deadline_of(channel);
    struct buffer early = {0};
    bool ok = decipher(channel, (struct span){0}, &early, error);
    while (ok && tls_state(channel->tls) == TLS_SHAKING)
        ok = channel_send_all(channel, (struct span){0}, error) &&
             channel_receive(channel, &early, deadline_us, error);
    channel->early = early;
    return ok && channel_send_all(channel, (struct span){0}, error);
}

bool channel_open(struct channel *channel, const struct endpoint *server, enum transport transport,
                  struct tls_context *tls, unsigned timeout_ms, struct error *error)
{
    *channel = (struct channel){.fd = socket_connect(server, transport, timeout_ms, error),
                                .timeout_ms = timeout_ms};
    if (channel->fd < 0 || !server->tls)
        return channel->fd >= 0;
    channel->tls = tls_connect(tls, server->host);
    return shake_hands(channel, error) ||
           FAIL_AT(error, "no TLS with %s port %u", server->host, server->port);
}

void channel_close(struct channel *channel)
{
    struct error ignored;
    if (channel->tls) {
        tls_say_goodbye(channel->tls, &channel->wire);
        channel_send_some(channel, &(struct buffer){0}, &ignored);
    }
    if (channel->fd >= 0)
        close(channel->fd);
    tls_session_free(channel->tls);
    buffer_free(&channel->wire);
    buffer_free(&channel->early);
    *channel = (struct channel){.fd = -1};
}
