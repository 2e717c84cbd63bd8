/* Sends the cancellations that are owed to connected peers, until they are answered. */
#ifndef AKALIAS_NET_OUTBOX_H
#define AKALIAS_NET_OUTBOX_H

#include "home/registrations.h"
#include "net/streams.h"
#include "net/worker.h"

/* What differs between protocols. */
struct courier {
    /* The peer's name as a node, or NULL if it has none yet. */
    const char *(*host)(const struct stream *stream);
    /* Writes the request, and returns a ticket by which its answer will be known. */
    uint64_t (*write)(struct stream *stream, const struct node_name *to,
                      const struct cancellation *cancellation);
};

struct outbox;

struct outbox *outbox_new(struct worker *worker, const struct streams *streams,
                          const struct courier *courier);
void outbox_poll(struct outbox *outbox);

/* False if no such answer is awaited from there. */
bool outbox_take_answer(struct outbox *outbox, const struct stream *from, uint64_t ticket);

void outbox_free(struct outbox *outbox);

#endif
