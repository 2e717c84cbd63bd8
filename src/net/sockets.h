/* Opening sockets by name. Each function returns a descriptor, or -1. */
#ifndef AKALIAS_NET_SOCKETS_H
#define AKALIAS_NET_SOCKETS_H

#include "base/address.h"
#include "base/buffer.h"

enum transport { TRANSPORT_TCP, TRANSPORT_SCTP, TRANSPORT_UDP };

const char *transport_name(enum transport transport);
bool kernel_has_sctp(void);

/* Does not block. Port 0 in `endpoint` is replaced by the one that was chosen. */
int socket_listen(struct endpoint *endpoint, enum transport transport, struct error *error);

/* For datagrams, at a path that only its owner and group may use. It replaces a dead socket. */
int socket_listen_at_path(const char *path, struct error *error);

/* For datagrams, and like socket_connect. Its own address is an abstract one. */
int socket_connect_to_path(const char *path, unsigned timeout_ms, struct error *error);

/* Blocks, but no call on it for longer than `timeout_ms`. */
int socket_connect(const struct endpoint *endpoint, enum transport transport, unsigned timeout_ms,
                   struct error *error);

/* The payload protocol identifier of all that is sent (RFC 9260 3.3.1). */
void socket_set_sctp_protocol(int fd, uint32_t protocol);

struct ip_address socket_local_address(int fd);
struct ip_address socket_remote_address(int fd);

bool socket_send_all(int fd, struct span bytes, struct error *error);

/* Sends and empties `out`, and waits for more of `in`. `timeout_ms` is socket_connect's. */
bool socket_exchange(int fd, struct buffer *out, struct buffer *in, unsigned timeout_ms,
                     struct error *error);

#endif
