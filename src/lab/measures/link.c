#include "lab/measures/link.h"

#include <math.h>

#include "base/memory.h"
#include "base/rng.h"

enum event_kind { ATTEMPT_BEGINS, FRAME_ARRIVES, NETWORK_SENDS_STEP };

struct event {
    double time;
    enum event_kind kind;
    unsigned phone;
    unsigned attempt;
    unsigned step;
    unsigned sends; /* of this step by the network, so far */
};

struct attach {
    double began;
    double attempt_ends;
    unsigned attempt;
    bool done;
    unsigned network_attempt; /* the latest that the network has heard of */
    unsigned network_step;    /* the one that it sends in that attempt */
};

struct channel {
    double free_at;
    double departures[LINK_QUEUE_FRAMES]; /* of the latest frames, as a ring */
    size_t oldest;
};

struct simulation {
    const struct link *link;
    const struct script *script;
    struct rng rng;
    struct attach *attaches;
    struct channel channels[2];
    struct event *heap;
    size_t count;
    size_t capacity;
    struct link_result result;
};

struct script script_of(const struct trace *attach)
{
    struct script script = {0};
    for (size_t i = 0; i < attach->count && script.count < SCRIPT_MAX_STEPS; i++) {
        const struct message *message = &attach->messages[i];
        if (is_on_air(message))
            script.steps[script.count++].bits = message_bits(message);
        else if (message->kind != MESSAGE_NOTE)
            script.steps[script.count].core_hops++;
    }
    return script;
}

static void schedule(struct simulation *run, struct event event)
{
    run->heap = grow(run->heap, &run->capacity, run->count + 1, sizeof event);
    size_t at = run->count++;
    for (; at > 0 && run->heap[(at - 1) / 2].time > event.time; at = (at - 1) / 2)
        run->heap[at] = run->heap[(at - 1) / 2];
    run->heap[at] = event;
}

static struct event take_earliest(struct simulation *run)
{
    const struct event earliest = run->heap[0];
    const struct event last = run->heap[--run->count];
    size_t at = 0;
    for (size_t child = 1; child < run->count; at = child, child = 2 * at + 1) {
        if (child + 1 < run->count && run->heap[child + 1].time < run->heap[child].time)
            child++;
        if (run->heap[child].time >= last.time)
            break;
        run->heap[at] = run->heap[child];
    }
    run->heap[at] = last;
    return earliest;
}

/* Above 0 and below 1. */
static double uniform(struct rng *rng)
{
    return ldexp((double)rng_below(rng, UINT64_C(1) << 52) + 0.5, -52);
}

static void transmit(struct simulation *run, struct event frame)
{
    const struct link *link = run->link;
    struct channel *channel = &run->channels[frame.step % 2];
    const unsigned bits = link->header_bits + run->script->steps[frame.step].bits;
    run->result.sent++;
    if (channel->departures[channel->oldest] > frame.time) {
        run->result.overflowed++;
        return;
    }
    channel->free_at = fmax(channel->free_at, frame.time) + bits / link->bits_per_second;
    channel->departures[channel->oldest] = channel->free_at;
    channel->oldest = (channel->oldest + 1) % LINK_QUEUE_FRAMES;
    run->result.carried_bits[frame.step % 2] += bits;
    run->result.duration = fmax(run->result.duration, channel->free_at);
    if (uniform(&run->rng) > pow(1 - link->bit_error_rate, bits)) {
        run->result.corrupted++;
        return;
    }
    run->result.delivered++;
    frame.kind = FRAME_ARRIVES;
    frame.time = channel->free_at + link->air_latency;
    schedule(run, frame);
}

/* 5.5.1.2.6: when T3410 runs out, the phone waits for T3411 and begins again. */
static void begin_attempt(struct simulation *run, struct attach *attach, struct event event)
{
    attach->attempt = event.attempt;
    attach->attempt_ends = event.time + T3410;
    transmit(run, event);
    event.time += T3410 + T3411;
    if (++event.attempt <= ATTACH_ATTEMPTS)
        schedule(run, event);
}

/* 5.4.2.7: the network repeats a message until it has the answer. */
static void network_sends(struct simulation *run, const struct attach *attach, struct event event)
{
    if (event.attempt != attach->network_attempt || event.step != attach->network_step)
        return;
    transmit(run, event);
    event.time += T3460;
    if (++event.sends < NETWORK_SENDS)
        schedule(run, event);
}

static void network_hears(struct simulation *run, struct attach *attach, struct event event)
{
    if (event.attempt == attach->network_attempt && event.step < attach->network_step)
        return;
    if (event.attempt < attach->network_attempt)
        return;
    attach->network_attempt = event.attempt;
    attach->network_step = ++event.step;
    event.kind = NETWORK_SENDS_STEP;
    event.sends = 0;
    event.time += run->script->steps[event.step].core_hops * run->link->core_latency;
    schedule(run, event);
}

static void phone_hears(struct simulation *run, struct attach *attach, struct event event)
{
    if (event.attempt != attach->attempt || event.time > attach->attempt_ends)
        return;
    if (++event.step + 1 < run->script->count) {
        transmit(run, event);
        return;
    }
    attach->done = true;
    run->result.attached++;
    run->result.mean_delay +=
        (event.time - attach->began - run->result.mean_delay) / run->result.attached;
}

struct link_result link_simulate(const struct link *link, const struct script *script,
                                 uint64_t seed)
{
    struct simulation run = {.link = link, .script = script};
    rng_seed(&run.rng, seed);
    run.attaches = allocate(link->phones, sizeof *run.attaches);
    double time = 0;
    for (unsigned phone = 0; phone < link->phones; phone++) {
        time -= log(uniform(&run.rng)) / link->phones_per_second;
        run.attaches[phone].began = time;
        schedule(&run, (struct event){time, ATTEMPT_BEGINS, phone, .attempt = 1});
    }
    while (run.count > 0) {
        const struct event event = take_earliest(&run);
        struct attach *attach = &run.attaches[event.phone];
        if (attach->done)
            continue;
        if (event.kind == ATTEMPT_BEGINS)
            begin_attempt(&run, attach, event);
        else if (event.kind == NETWORK_SENDS_STEP)
            network_sends(&run, attach, event);
        else if (event.step % 2 == 0)
            network_hears(&run, attach, event);
        else
            phone_hears(&run, attach, event);
    }
    free(run.heap);
    free(run.attaches);
    return run.result;
}
