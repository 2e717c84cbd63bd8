#include <poll.h>

#include "base/clock.h"
#include "base/memory.h"
#include "net/load/protocol.h"

#define SECOND_NS UINT64_C(1000000000)
#define PATIENCE_NS (5 * SECOND_NS)

/* Requests that fall due within one tick go in one write. Their wait counts as latency. */
enum { TICK_NS = 100000, PICKS_AHEAD = 8 };

struct generator {
    struct load load; /* first, so that the load leads to the generator */
    const struct load_protocol *protocol;
    void *self;
    struct load_cards *cards;
    struct load_result *result;

    /* Free numbers wait in a ring, so that a late answer is unlikely to meet a new call. */
    uint32_t *free_calls;
    uint64_t begun;
    uint64_t finished;
    size_t picks[PICKS_AHEAD];
    struct buffer in;
    uint64_t start_ns;
    uint64_t now_ns;
};

const struct load_protocol *load_protocol_for(const struct access_network *network)
{
    static const struct load_protocol *const protocols[] = {&s6a_load, &sbi_load, &radius_load,
                                                            &gsup_load};
    for (size_t i = 0; i < COUNT_OF(protocols); i++)
        if (protocols[i]->network == network)
            return protocols[i];
    return NULL;
}

static void record(struct generator *generator, enum load_verdict verdict, const char *reason,
                   uint64_t due_ns)
{
    struct load_result *result = generator->result;
    if (result->counts[verdict]++ == 0 && reason)
        error_set(&result->first_reasons[verdict], "%s", reason);
    if (verdict == LOAD_VERIFIED || verdict == LOAD_UNANSWERED)
        histogram_add(&result->latency_ns, generator->now_ns - due_ns);
}

static void prefetch_card(const struct load_card *card)
{
    enum { CACHE_LINE = 64 };
    __builtin_prefetch(card);
    __builtin_prefetch((const char *)card + CACHE_LINE);
    __builtin_prefetch(&card->busy);
}

void load_finish(struct load *load, uint32_t call, enum load_verdict verdict, const char *reason)
{
    struct generator *generator = (struct generator *)load;
    /* Answers mostly come in order, and by now their cards have left the cache. */
    const uint32_t soon = generator->free_calls[(generator->finished + PICKS_AHEAD) % load->window];
    if (load->calls[soon].card)
        prefetch_card(load->calls[soon].card);
    record(generator, verdict, reason, load->calls[call].due_ns);
    load->calls[call].card->busy = false;
    load->calls[call].card = NULL;
    generator->free_calls[generator->finished++ % load->window] = call;
}

/* Each is drawn a few turns early, so that it is in the cache by then. */
static struct load_card *pick_card(struct generator *generator)
{
    struct load_cards *cards = generator->cards;
    size_t *pick = &generator->picks[generator->begun % PICKS_AHEAD];
    size_t at = *pick;
    *pick = rng_below(&generator->load.rng, cards->count);
    prefetch_card(&cards->items[*pick]);
    while (cards->items[at].busy)
        at = (at + 1) % cards->count;
    cards->items[at].busy = true;
    return &cards->items[at];
}

static uint64_t due_ns(const struct generator *generator, uint64_t number)
{
    const uint64_t rate = generator->load.plan->rate;
    if (rate == 0)
        return generator->now_ns;
    return generator->start_ns + number / rate * SECOND_NS + number % rate * SECOND_NS / rate;
}

static uint64_t end_ns(const struct generator *generator)
{
    return generator->start_ns + generator->load.plan->seconds * SECOND_NS;
}

static bool has_more_to_begin(const struct generator *generator)
{
    return due_ns(generator, generator->begun) < end_ns(generator);
}

static bool may_begin(const struct generator *generator)
{
    return generator->begun - generator->finished < generator->load.window &&
           has_more_to_begin(generator);
}

static void begin_those_due(struct generator *generator)
{
    struct load *load = &generator->load;
    for (; may_begin(generator); generator->begun++) {
        const uint64_t due = due_ns(generator, generator->begun);
        if (due > generator->now_ns)
            return;
        const uint32_t call = generator->free_calls[generator->begun % load->window];
        struct load_card *card = pick_card(generator);
        load->calls[call] = (struct load_call){card, card->identity, due};
        generator->protocol->begin(generator->self, load, call);
    }
}

static bool send_some(struct generator *generator, struct error *error)
{
    struct load *load = &generator->load;
    if (generator->protocol->flush && !generator->protocol->flush(generator->self, load, error))
        return false;
    return channel_send_some(load->channel, &load->out, error);
}

static bool receive_some(struct generator *generator, struct error *error)
{
    struct buffer *in = &generator->in;
    if (!channel_receive_some(generator->load.channel, in, error))
        return false;
    if (in->size == 0)
        return true;
    struct span rest = buffer_span(in);
    generator->now_ns = clock_monotonic_ns();
    const bool ok = generator->protocol->receive(generator->self, &generator->load, &rest, error);
    buffer_consume(in, in->size - rest.size);
    return ok;
}

/* Whether there is something to read. */
static bool await(const struct generator *generator)
{
    const struct load *load = &generator->load;
    const bool unsent = load->out.size > 0 || load->channel->wire.size > 0;
    struct pollfd wanted = {.fd = load->channel->fd, .events = unsent ? POLLIN | POLLOUT : POLLIN};
    uint64_t wait_ns = SECOND_NS / 10;
    if (may_begin(generator)) {
        wait_ns = due_ns(generator, generator->begun) - generator->now_ns;
        wait_ns = wait_ns < TICK_NS ? TICK_NS : wait_ns;
    }
    const struct timespec timeout = {(time_t)(wait_ns / SECOND_NS), (long)(wait_ns % SECOND_NS)};
    return ppoll(&wanted, 1, &timeout, NULL) > 0 && wanted.revents & ~POLLOUT;
}

static void give_up_on_the_rest(struct generator *generator)
{
    static const char reason[] = "no answer within 5 s of the end";
    for (uint32_t call = 0; call < generator->load.window; call++)
        if (load_awaits(&generator->load, call))
            load_finish(&generator->load, call, LOAD_UNANSWERED, reason);
    for (; has_more_to_begin(generator); generator->begun++)
        record(generator, LOAD_UNANSWERED, reason, due_ns(generator, generator->begun));
}

static bool generate(struct generator *generator, struct error *error)
{
    generator->now_ns = generator->start_ns = clock_monotonic_ns();
    while ((has_more_to_begin(generator) || generator->finished < generator->begun) &&
           generator->now_ns < end_ns(generator) + PATIENCE_NS) {
        begin_those_due(generator);
        if (!send_some(generator, error) || (await(generator) && !receive_some(generator, error)))
            return false;
        generator->now_ns = clock_monotonic_ns();
    }
    give_up_on_the_rest(generator);
    const uint64_t last_ns =
        generator->now_ns > end_ns(generator) ? generator->now_ns : end_ns(generator);
    generator->result->elapsed_ns = last_ns - generator->start_ns;
    return true;
}

bool load_run(const struct load_protocol *protocol, const struct load_plan *plan,
              struct load_cards *cards, struct load_result *result, struct error *error)
{
    if (cards->count == 0)
        return FAIL(error, "there is no plain subscriber, and no alias subscriber with a card");
    if (plan->window > protocol->max_window)
        return FAIL(error, "over %s the window can be %u at most", protocol->network->name,
                    protocol->max_window);
    /* A card has one authentication at a time. */
    const uint64_t wanted = plan->window ? plan->window : protocol->usual_window;
    const uint32_t window = (uint32_t)(wanted < cards->count ? wanted : cards->count);
    struct generator generator = {
        .load = {plan, window, allocate(window, sizeof(struct load_call)), .channel = NULL},
        .protocol = protocol,
        .self = allocate(1, protocol->size),
        .cards = cards,
        .result = result,
        .free_calls = allocate(window, sizeof(uint32_t))};
    for (uint32_t call = 0; call < window; call++)
        generator.free_calls[call] = call;
    for (size_t i = 0; i < PICKS_AHEAD; i++)
        generator.picks[i] = rng_below(&generator.load.rng, cards->count);
    result->window = window;
    const bool ok =
        protocol->connect(generator.self, &generator.load, error) && generate(&generator, error);
    protocol->disconnect(generator.self, &generator.load);
    release(generator.self, protocol->size);
    free(generator.load.calls);
    free(generator.free_calls);
    buffer_free(&generator.load.out);
    buffer_free(&generator.in);
    return ok;
}
