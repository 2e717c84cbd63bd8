/* Cancel-Location. One job at a time fetches what is owed; each answer is a job of its own. */
#include <ctype.h>

#include "base/memory.h"
#include "net/s6a/server.h"
#include "proto/s6a/codes.h"

enum { PER_POLL = 512, AWAITED_LIMIT = 8192, RETRY_SECONDS = 5 };

struct letter {
    struct cancellation cancellation;
    struct node_name to;
    uint32_t peer; /* in `connected` */
};

struct awaited {
    uint32_t id;
    const struct s6a_connection *from; /* only compared */
    struct cancellation cancellation;
};

struct outbox {
    struct job poll; /* first, so that the job leads to the outbox */
    struct s6a_server *server;
    bool polling;
    struct awaited awaited[AWAITED_LIMIT];

    /* The worker's while `polling`. */
    struct texts connected;
    struct letter letters[PER_POLL];
    size_t letter_count;

    /* Always the worker's. */
    struct home *home;
    struct map sent_lately; /* from key to value */
    int64_t lately_began;
};

struct receipt {
    struct job job;
    struct outbox *outbox;
    struct cancellation cancellation;
};

static bool address_letter(void *context, const struct cancellation *cancellation)
{
    struct outbox *outbox = context;
    struct letter *letter = &outbox->letters[outbox->letter_count];
    const struct state *state = outbox->home->context.state;
    const uint64_t *sent = map_get(&outbox->sent_lately, cancellation->key);
    struct node_name via;
    if ((sent && *sent == cancellation->value) || cancellation->was.domain > DOMAIN_SGSN)
        return true;
    node_name(&letter->to, state, cancellation->was.route.node);
    node_name(&via, state, cancellation->was.route.via);
    letter->cancellation = *cancellation;
    letter->peer = texts_find(&outbox->connected, span_of_text(letter->to.host));
    if (!letter->peer)
        letter->peer = texts_find(&outbox->connected, span_of_text(via.host));
    if (letter->peer) {
        if (outbox->sent_lately.count == 0)
            outbox->lately_began = outbox->home->context.now;
        map_put(&outbox->sent_lately, cancellation->key, cancellation->value);
        outbox->letter_count++;
    }
    return outbox->letter_count < PER_POLL;
}

static void run_poll(struct job *job, struct home *home)
{
    struct outbox *outbox = (struct outbox *)job;
    outbox->home = home;
    if (outbox->sent_lately.count > 0 &&
        llabs(home->context.now - outbox->lately_began) > RETRY_SECONDS)
        map_clear(&outbox->sent_lately);
    home_visit_cancellations(home, address_letter, outbox);
}

static bool is_open(const struct stream *stream)
{
    return !stream->closing && ((const struct s6a_connection *)stream)->peer.rule;
}

/* The newest, if the peer has several. */
static struct s6a_connection *connection_to(const struct s6a_server *server, const char *host)
{
    for (struct stream *stream = server->streams.first; stream; stream = stream->next) {
        struct s6a_connection *connection = (struct s6a_connection *)stream;
        if (is_open(stream) && strcasecmp(connection->peer.name.host, host) == 0)
            return connection;
    }
    return NULL;
}

static void poll_done(struct job *job, bool stored)
{
    struct outbox *outbox = (struct outbox *)job;
    struct s6a_server *server = outbox->server;
    for (size_t i = 0; stored && i < outbox->letter_count; i++) {
        const struct letter *letter = &outbox->letters[i];
        struct s6a_connection *connection =
            connection_to(server, (const char *)texts_get(&outbox->connected, letter->peer).data);
        if (!connection || !connection->stream.reading)
            continue;
        const uint32_t id = ++server->last_id;
        outbox->awaited[id % AWAITED_LIMIT] =
            (struct awaited){id, connection, letter->cancellation};
        s6a_write_cancellation(&connection->stream.out, &server->us, id, &letter->to,
                               &letter->cancellation);
        stream_send(&connection->stream);
    }
    outbox->polling = false;
}

void outbox_poll(struct outbox *outbox)
{
    if (outbox->polling)
        return;
    texts_clear(&outbox->connected);
    for (struct stream *stream = outbox->server->streams.first; stream; stream = stream->next) {
        if (!is_open(stream))
            continue;
        struct node_name name = ((struct s6a_connection *)stream)->peer.name;
        for (char *c = name.host; *c; c++)
            *c = (char)tolower((unsigned char)*c);
        texts_set(&outbox->connected, outbox->connected.last + 1, span_of_text(name.host));
    }
    outbox->letter_count = 0;
    outbox->polling = true;
    worker_submit(outbox->server->services.worker, &outbox->poll);
}

static void run_receipt(struct job *job, struct home *home)
{
    struct receipt *receipt = (struct receipt *)job;
    home_cancellation_answered(home, &receipt->cancellation);
    map_remove(&receipt->outbox->sent_lately, receipt->cancellation.key);
}

static void receipt_done(struct job *job, bool stored)
{
    (void)stored; /* if not, it is sent again */
    free(job);
}

void outbox_take_answer(struct outbox *outbox, const struct s6a_connection *from,
                        const struct diameter_message *answer)
{
    struct awaited *awaited = &outbox->awaited[answer->hop_by_hop % AWAITED_LIMIT];
    /* With the E flag it is a relay's word that the request did not arrive. */
    if (answer->command != COMMAND_CANCEL_LOCATION || answer->flags & FLAG_ERROR ||
        awaited->id != answer->hop_by_hop || awaited->from != from)
        return;
    struct receipt *receipt = allocate(1, sizeof *receipt);
    *receipt =
        (struct receipt){{.run = run_receipt, .done = receipt_done}, outbox, awaited->cancellation};
    awaited->from = NULL;
    worker_submit(outbox->server->services.worker, &receipt->job);
}

struct outbox *outbox_new(struct s6a_server *server)
{
    struct outbox *outbox = allocate(1, sizeof *outbox);
    outbox->poll = (struct job){.run = run_poll, .done = poll_done};
    outbox->server = server;
    return outbox;
}

void outbox_free(struct outbox *outbox)
{
    texts_clear(&outbox->connected);
    map_clear(&outbox->sent_lately);
    free(outbox);
}
