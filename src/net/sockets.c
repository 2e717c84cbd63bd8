#include "net/sockets.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <unistd.h>

#include <linux/sctp.h>

static const struct {
    const char *name;
    int type;
    int protocol;
} transports[] = {
    [TRANSPORT_TCP] = {"TCP", SOCK_STREAM, IPPROTO_TCP},
    [TRANSPORT_SCTP] = {"SCTP", SOCK_STREAM, IPPROTO_SCTP},
    [TRANSPORT_UDP] = {"UDP", SOCK_DGRAM, IPPROTO_UDP},
};

const char *transport_name(enum transport transport)
{
    return transports[transport].name;
}

bool kernel_has_sctp(void)
{
    const int fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, IPPROTO_SCTP);
    if (fd >= 0)
        close(fd);
    return fd >= 0;
}

static struct addrinfo *look_up(const struct endpoint *endpoint, struct error *error)
{
    const struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    struct addrinfo *found = NULL;
    char port[8];
    snprintf(port, sizeof port, "%u", endpoint->port);
    const int result = getaddrinfo(endpoint->host, port, &hints, &found);
    if (result != 0)
        error_set(error, "cannot find %s: %s", endpoint->host, gai_strerror(result));
    return result == 0 ? found : NULL;
}

bool endpoint_is_loopback(const struct endpoint *endpoint, bool *loopback, struct error *error)
{
    struct addrinfo *found = look_up(endpoint, error);
    if (!found)
        return false;
    *loopback = true;
    for (const struct addrinfo *address = found; address; address = address->ai_next) {
        struct sockaddr_storage name = {0};
        memcpy(&name, address->ai_addr, address->ai_addrlen);
        const struct ip_address ip = ip_of_socket(&name);
        *loopback &= ip_is_loopback(&ip);
    }
    freeaddrinfo(found);
    return true;
}

static void switch_on(int fd, int level, int option)
{
    const int on = 1;
    setsockopt(fd, level, option, &on, sizeof on);
}

/* Accepted sockets inherit the options. */
static int open_socket(const struct addrinfo *address, enum transport transport, int flags)
{
    const int fd = socket(address->ai_family, transports[transport].type | SOCK_CLOEXEC | flags,
                          transports[transport].protocol);
    if (fd >= 0 && transport != TRANSPORT_UDP)
        switch_on(fd, transports[transport].protocol,
                  transport == TRANSPORT_TCP ? TCP_NODELAY : SCTP_NODELAY);
    return fd;
}

static int give_up(int fd, const char *what, const struct endpoint *endpoint,
                   enum transport transport, struct error *error)
{
    error_set(error, "cannot %s %s port %u over %s: %s", what, endpoint->host, endpoint->port,
              transport_name(transport), strerror(errno == EINPROGRESS ? ETIMEDOUT : errno));
    if (fd >= 0)
        close(fd);
    return -1;
}

static uint16_t local_port(int fd)
{
    struct sockaddr_in6 name = {0}; /* the port is in the same place for IPv4 */
    socklen_t size = sizeof name;
    getsockname(fd, (struct sockaddr *)&name, &size);
    return ntohs(name.sin6_port);
}

int socket_listen(struct endpoint *endpoint, enum transport transport, struct error *error)
{
    struct addrinfo *found = look_up(endpoint, error);
    if (!found)
        return -1;
    const struct addrinfo *address = found;
    for (const struct addrinfo *other = found; other; other = other->ai_next)
        if (other->ai_family == AF_INET && address->ai_family != AF_INET)
            address = other; /* "localhost" is expected at 127.0.0.1 */
    int fd = open_socket(address, transport, SOCK_NONBLOCK);
    if (fd >= 0 && transport != TRANSPORT_UDP)
        switch_on(fd, SOL_SOCKET, SO_REUSEADDR);
    else if (fd >= 0 && address->ai_family == AF_INET)
        switch_on(fd, IPPROTO_IP, IP_PKTINFO);
    else if (fd >= 0)
        switch_on(fd, IPPROTO_IPV6, IPV6_RECVPKTINFO);
    if (fd < 0 || bind(fd, address->ai_addr, address->ai_addrlen) != 0 ||
        (transport != TRANSPORT_UDP && listen(fd, SOMAXCONN) != 0))
        fd = give_up(fd, "listen on", endpoint, transport, error);
    else
        endpoint->port = local_port(fd);
    freeaddrinfo(found);
    return fd;
}

bool socket_set_timeouts(int fd, unsigned timeout_ms)
{
    const struct timeval timeout = {timeout_ms / 1000, (long)(timeout_ms % 1000) * 1000};
    return setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof timeout) == 0 &&
           setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout) == 0;
}

socklen_t socket_name_path(struct sockaddr_un *name, const char *path)
{
    const size_t length = strlen(path);
    *name = (struct sockaddr_un){.sun_family = AF_UNIX};
    errno = ENAMETOOLONG;
    if (length >= sizeof name->sun_path)
        return 0;
    memcpy(name->sun_path, path, length);
    if (*path == '@')
        name->sun_path[0] = '\0';
    return (socklen_t)(offsetof(struct sockaddr_un, sun_path) + length);
}

static int give_up_path(int fd, const char *what, const char *path, struct error *error)
{
    const int cause = errno;
    error_set(error, "cannot %s %s: %s", what, path, strerror(cause));
    if (fd >= 0)
        close(fd);
    errno = cause;
    return -1;
}

int socket_connect_to_path(const char *path, unsigned timeout_ms, struct error *error)
{
    const sa_family_t automatic = AF_UNIX;
    struct sockaddr_un name;
    const socklen_t size = socket_name_path(&name, path);
    const int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (fd < 0 || size == 0 || !socket_set_timeouts(fd, timeout_ms) ||
        bind(fd, (const struct sockaddr *)&automatic, sizeof automatic) != 0 ||
        connect(fd, (const struct sockaddr *)&name, size) != 0)
        return give_up_path(fd, "connect to", path, error);
    return fd;
}

int socket_listen_at_path(const char *path, struct error *error)
{
    struct sockaddr_un name;
    struct stat status;
    const int probe = socket_connect_to_path(path, 0, error);
    if (probe >= 0)
        close(probe);
    else if (errno == ECONNREFUSED && lstat(path, &status) == 0 && S_ISSOCK(status.st_mode))
        unlink(path);
    /* The mode is set before the name exists, so that there is no moment when it is open to all. */
    const socklen_t size = socket_name_path(&name, path);
    const int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (fd < 0 || size == 0 || fchmod(fd, 0600) != 0 ||
        bind(fd, (const struct sockaddr *)&name, size) != 0 || chmod(path, 0660) != 0)
        return give_up_path(fd, "listen at", path, error);
    return fd;
}

int socket_connect(const struct endpoint *endpoint, enum transport transport, unsigned timeout_ms,
                   struct error *error)
{
    struct addrinfo *found = look_up(endpoint, error);
    int fd = -1;
    for (const struct addrinfo *address = found; address && fd < 0; address = address->ai_next) {
        fd = open_socket(address, transport, 0);
        if (fd < 0 || !socket_set_timeouts(fd, timeout_ms) ||
            connect(fd, address->ai_addr, address->ai_addrlen) != 0)
            fd = give_up(fd, "connect to", endpoint, transport, error);
    }
    if (found)
        freeaddrinfo(found);
    return fd;
}

void socket_set_sctp_protocol(int fd, uint32_t protocol)
{
    const struct sctp_sndrcvinfo defaults = {.sinfo_ppid = htonl(protocol)};
    setsockopt(fd, IPPROTO_SCTP, SCTP_DEFAULT_SEND_PARAM, &defaults, sizeof defaults);
}

struct ip_address socket_local_address(int fd)
{
    struct sockaddr_storage name = {0};
    socklen_t size = sizeof name;
    getsockname(fd, (struct sockaddr *)&name, &size);
    return ip_of_socket(&name);
}

struct ip_address socket_remote_address(int fd)
{
    struct sockaddr_storage name = {0};
    socklen_t size = sizeof name;
    getpeername(fd, (struct sockaddr *)&name, &size);
    return ip_of_socket(&name);
}

bool socket_send_all(int fd, struct span bytes, struct error *error)
{
    for (size_t done = 0; done < bytes.size;) {
        const ssize_t sent = send(fd, bytes.data + done, bytes.size - done, MSG_NOSIGNAL);
        if (sent >= 0)
            done += (size_t)sent;
        else if (errno != EINTR)
            return FAIL(error, "cannot send: %s", strerror(errno));
    }
    return true;
}
