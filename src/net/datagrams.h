/* The datagram sockets of one interface. */
#ifndef AKALIAS_NET_DATAGRAMS_H
#define AKALIAS_NET_DATAGRAMS_H

#include <uv.h>

#include "config/peers.h"

/* Where a datagram came from, and which of our addresses it came to: the answer must leave there.
 */
struct sender {
    int fd;
    socklen_t name_size;
    struct sockaddr_storage name;
    size_t control_size;
    _Alignas(struct cmsghdr) uint8_t control[48];
};

/* All zero but for the first three is an empty set. */
struct datagrams {
    void (*receive)(void *owner, const struct sender *sender, struct span datagram);
    void *owner;
    bool is_local;
    size_t count;
    uv_poll_t sockets[MAX_ENDPOINTS];
};

/* Takes the socket over. */
void datagrams_add(struct datagrams *set, uv_loop_t *loop, int fd);

/* If the socket has no room it is lost, as it may be on the way. */
void datagram_send(const struct sender *to, struct span datagram);

void datagrams_stop_reading(struct datagrams *set);

/* The loop must run once more before `set` is freed. */
void datagrams_close(struct datagrams *set);

#endif
