/* Opening sockets by name. Each function returns a descriptor, or -1. */
#ifndef AKALIAS_NET_SOCKETS_H
#define AKALIAS_NET_SOCKETS_H

#include <sys/un.h>

#include "base/address.h"
#include "base/buffer.h"

enum transport { TRANSPORT_TCP, TRANSPORT_SCTP, TRANSPORT_UDP };

const char *transport_name(enum transport transport);
bool kernel_has_sctp(void);

/* Whether all of its addresses are. False if its name cannot be found. */
bool endpoint_is_loopback(const struct endpoint *endpoint, bool *loopback, struct error *error);

/* Does not block. Port 0 in `endpoint` is replaced by the one that was chosen. */
int socket_listen(struct endpoint *endpoint, enum transport transport, struct error *error);

/* A leading '@' makes it an abstract name. Returns its size, or 0 if it is too long. */
socklen_t socket_name_path(struct sockaddr_un *name, const char *path);

/* For datagrams, at a path that only its owner and group may use. It replaces a dead socket. */
int socket_listen_at_path(const char *path, struct error *error);

/* For datagrams, and like socket_connect. Its own address is an abstract one. */
int socket_connect_to_path(const char *path, unsigned timeout_ms, struct error *error);

/* Blocks, but no call on it for longer than `timeout_ms`. */
int socket_connect(const struct endpoint *endpoint, enum transport transport, unsigned timeout_ms,
                   struct error *error);

bool socket_set_timeouts(int fd, unsigned timeout_ms);

/* The payload protocol identifier of all that is sent (RFC 9260 3.3.1). */
void socket_set_sctp_protocol(int fd, uint32_t protocol);

struct ip_address socket_local_address(int fd);
struct ip_address socket_remote_address(int fd);

bool socket_send_all(int fd, struct span bytes, struct error *error);

#endif
