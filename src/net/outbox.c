/* One job at a time fetches what is owed; each answer is a job of its own. */
#include "net/outbox.h"

#include <ctype.h>

#include "base/memory.h"
#include "home/claims.h"

enum { PER_POLL = 512, AWAITED_LIMIT = 8192, RETRY_SECONDS = 5 };

struct letter {
    struct cancellation cancellation;
    struct node_name to;
    uint32_t peer; /* in `connected` */
};

struct awaited {
    uint64_t ticket;
    const struct stream *from; /* only compared */
    struct cancellation cancellation;
};

struct outbox {
    struct job poll; /* first, so that the job leads to the outbox */
    struct worker *worker;
    const struct streams *streams;
    const struct courier *courier;
    bool polling;
    struct awaited awaited[AWAITED_LIMIT];
    struct map places; /* in `awaited` */
    size_t sent_count;

    /* The worker's while `polling`. */
    struct texts connected;
    struct letter letters[PER_POLL];
    size_t letter_count;

    /* Always the worker's. */
    struct home *home;
    struct sessions claims;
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
    struct node_name via;
    if (cancellation->was.domain == DOMAIN_AMF ||
        cancellation_is_claimed(&outbox->claims, outbox->home, cancellation))
        return true;
    node_name(&letter->to, state, cancellation->was.route.node);
    node_name(&via, state, cancellation->was.route.via);
    letter->cancellation = *cancellation;
    letter->peer = texts_find(&outbox->connected, span_of_text(letter->to.host));
    if (!letter->peer)
        letter->peer = texts_find(&outbox->connected, span_of_text(via.host));
    if (letter->peer) {
        cancellation_claim(&outbox->claims, outbox->home, cancellation, RETRY_SECONDS);
        outbox->letter_count++;
    }
    return outbox->letter_count < PER_POLL;
}

static void run_poll(struct job *job, struct home *home)
{
    struct outbox *outbox = (struct outbox *)job;
    outbox->home = home;
    home_visit_cancellations(home, address_letter, outbox);
}

static const char *host_of(const struct outbox *outbox, const struct stream *stream)
{
    return stream->closing ? NULL : outbox->courier->host(stream);
}

/* The newest, if the peer has several. */
static struct stream *stream_to(const struct outbox *outbox, const char *wanted)
{
    for (struct stream *stream = outbox->streams->first; stream; stream = stream->next) {
        const char *host = host_of(outbox, stream);
        if (host && strcasecmp(host, wanted) == 0)
            return stream;
    }
    return NULL;
}

/* Two peers may have the same ticket. */
static uint64_t key_of(const struct stream *from, uint64_t ticket)
{
    return (ticket + (uintptr_t)from * UINT64_C(0x9e3779b97f4a7c15)) | UINT64_C(1) << 63;
}

static void forget(struct outbox *outbox, struct awaited *awaited)
{
    if (awaited->from)
        map_remove(&outbox->places, key_of(awaited->from, awaited->ticket));
    awaited->from = NULL;
}

/* The oldest gives way, and is sent again. */
static void await(struct outbox *outbox, struct awaited awaited)
{
    const uint64_t key = key_of(awaited.from, awaited.ticket);
    const uint64_t *earlier = map_get(&outbox->places, key);
    const size_t place = earlier ? *earlier : outbox->sent_count++ % AWAITED_LIMIT;
    forget(outbox, &outbox->awaited[place]);
    outbox->awaited[place] = awaited;
    map_put(&outbox->places, key, place);
}

static void poll_done(struct job *job, bool stored)
{
    struct outbox *outbox = (struct outbox *)job;
    for (size_t i = 0; stored && i < outbox->letter_count; i++) {
        const struct letter *letter = &outbox->letters[i];
        struct stream *stream =
            stream_to(outbox, (const char *)texts_get(&outbox->connected, letter->peer).data);
        if (!stream || !stream->reading)
            continue;
        const uint64_t ticket = outbox->courier->write(stream, &letter->to, &letter->cancellation);
        await(outbox, (struct awaited){ticket, stream, letter->cancellation});
        stream_send(stream);
    }
    outbox->polling = false;
}

void outbox_poll(struct outbox *outbox)
{
    if (outbox->polling)
        return;
    texts_clear(&outbox->connected);
    for (struct stream *stream = outbox->streams->first; stream; stream = stream->next) {
        const char *host = host_of(outbox, stream);
        struct node_name name;
        if (!host)
            continue;
        snprintf(name.host, sizeof name.host, "%s", host);
        for (char *c = name.host; *c; c++)
            *c = (char)tolower((unsigned char)*c);
        texts_set(&outbox->connected, outbox->connected.last + 1, span_of_text(name.host));
    }
    outbox->letter_count = 0;
    outbox->polling = true;
    worker_submit(outbox->worker, &outbox->poll);
}

static void run_receipt(struct job *job, struct home *home)
{
    struct receipt *receipt = (struct receipt *)job;
    home_cancellation_answered(home, &receipt->cancellation);
    cancellation_release(&receipt->outbox->claims, home, &receipt->cancellation);
}

static void receipt_done(struct job *job, bool stored)
{
    (void)stored; /* if not, it is sent again */
    free(job);
}

bool outbox_take_answer(struct outbox *outbox, const struct stream *from, uint64_t ticket)
{
    const uint64_t *place = map_get(&outbox->places, key_of(from, ticket));
    if (!place || outbox->awaited[*place].from != from)
        return false;
    struct awaited *awaited = &outbox->awaited[*place];
    struct receipt *receipt = allocate(1, sizeof *receipt);
    *receipt =
        (struct receipt){{.run = run_receipt, .done = receipt_done}, outbox, awaited->cancellation};
    forget(outbox, awaited);
    worker_submit(outbox->worker, &receipt->job);
    return true;
}

struct outbox *outbox_new(struct worker *worker, const struct streams *streams,
                          const struct courier *courier)
{
    struct outbox *outbox = allocate(1, sizeof *outbox);
    outbox->poll = (struct job){.run = run_poll, .done = poll_done};
    outbox->worker = worker;
    outbox->streams = streams;
    outbox->courier = courier;
    claims_open(&outbox->claims);
    return outbox;
}

void outbox_free(struct outbox *outbox)
{
    texts_clear(&outbox->connected);
    sessions_close(&outbox->claims);
    map_clear(&outbox->places);
    free(outbox);
}
