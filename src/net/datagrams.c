#include "net/datagrams.h"

#include <string.h>
#include <unistd.h>

/* One more than the longest that any interface takes, so that a longer one shows. */
enum { DATAGRAM_ROOM = 4097, READS_PER_TURN = 256, RECEIVE_BUFFER = 4 << 20 };

/* The address is to be kept, but the route is the kernel's to choose. */
static void forget_interface(struct msghdr *message)
{
    struct cmsghdr *header = CMSG_FIRSTHDR(message);
    const int any = 0;
    if (header && header->cmsg_level == IPPROTO_IP && header->cmsg_type == IP_PKTINFO)
        memcpy(CMSG_DATA(header) + offsetof(struct in_pktinfo, ipi_ifindex), &any, sizeof any);
}

static void on_readable(uv_poll_t *handle, int status, int events)
{
    const struct datagrams *set = handle->data;
    uint8_t bytes[DATAGRAM_ROOM];
    struct sender sender = {.fd = -1};
    (void)status;
    (void)events;
    uv_fileno((uv_handle_t *)handle, &sender.fd);
    for (unsigned i = 0; i < READS_PER_TURN; i++) {
        struct msghdr message = {.msg_name = &sender.name,
                                 .msg_namelen = sizeof sender.name,
                                 .msg_iov = &(struct iovec){bytes, sizeof bytes},
                                 .msg_iovlen = 1,
                                 .msg_control = sender.control,
                                 .msg_controllen = sizeof sender.control};
        /* A local sender could pass descriptors, so only IP gets room for control data. */
        if (set->is_local)
            message.msg_controllen = 0;
        const ssize_t size = recvmsg(sender.fd, &message, 0);
        if (size < 0)
            return;
        forget_interface(&message);
        sender.name_size = message.msg_namelen;
        sender.control_size = message.msg_controllen;
        set->receive(set->owner, &sender, (struct span){bytes, (size_t)size});
    }
}

void datagrams_add(struct datagrams *set, uv_loop_t *loop, int fd)
{
    const int room = RECEIVE_BUFFER;
    uv_poll_t *handle = &set->sockets[set->count++];
    setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &room, sizeof room);
    uv_poll_init(loop, handle, fd);
    handle->data = set;
    uv_poll_start(handle, UV_READABLE, on_readable);
}

void datagram_send(const struct sender *to, struct span datagram)
{
    struct sender copy = *to;
    const union {
        const uint8_t *readable;
        void *as_iovec_wants_it;
    } bytes = {datagram.data};
    const struct msghdr message = {.msg_name = &copy.name,
                                   .msg_namelen = copy.name_size,
                                   .msg_iov =
                                       &(struct iovec){bytes.as_iovec_wants_it, datagram.size},
                                   .msg_iovlen = 1,
                                   .msg_control = copy.control_size ? copy.control : NULL,
                                   .msg_controllen = copy.control_size};
    sendmsg(to->fd, &message, MSG_NOSIGNAL);
}

void datagrams_stop_reading(struct datagrams *set)
{
    for (size_t i = 0; i < set->count; i++)
        uv_poll_stop(&set->sockets[i]);
}

void datagrams_close(struct datagrams *set)
{
    for (size_t i = 0; i < set->count; i++) {
        int fd = -1;
        uv_fileno((uv_handle_t *)&set->sockets[i], &fd);
        uv_close((uv_handle_t *)&set->sockets[i], NULL);
        close(fd);
    }
}
