/*
 * delay-probe DIRECTORY HOST:PORT SAMPLES
 *
 * Times kinds of request that must not be told apart, over S6a and in random order. For each pair
 * it prints a line of JSON: the medians, and how often the first kind was the slower of two.
 * It uses the directory's first alias cards, and the last. If one has TUAK, it times only that.
 */
#include <stdio.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/text.h"
#include "home/site.h"
#include "net/load/cards.h"
#include "net/s6a/client.h"
#include "scheme/alias/keys.h"
#include "scheme/alias/wire.h"
#include "scheme/pool.h"

enum { BURST = 256, FEWER_TOKENS = 20 };

struct probe {
    struct open_site site;
    struct s6a_client client;
    struct load_cards cards;
    const struct subscriber *first;
    const struct subscriber *last;
    struct imsi tuak_alias;
    size_t next_fresh;
    unsigned next_bucket;
    struct error error;
};

struct question {
    struct imsi identity;
    bool has_token;
    struct resync token;
};

typedef struct question question_maker(struct probe *probe);

static struct question decoy(struct probe *probe)
{
    const struct state *state = &probe->site.store->state;
    struct imsi alias;
    do
        alias = imsi_complete(state->site.pool, rng_below(&probe->site.rng, pool_size(state)));
    while (pool_holder(state, alias));
    return (struct question){.identity = alias};
}

static struct question alias_in_use(struct probe *probe)
{
    return (struct question){.identity = probe->cards.items[0].identity};
}

static struct question tuak_alias(struct probe *probe)
{
    return (struct question){.identity = probe->tuak_alias};
}

/* Its first use makes the server draw another, and write to the ledger. */
static struct question fresh_alias(struct probe *probe)
{
    probe->next_fresh = probe->next_fresh % (probe->cards.count - 1) + 1;
    return (struct question){.identity = probe->cards.items[probe->next_fresh].identity};
}

static struct question token_of(struct probe *probe, const struct subscriber *subscriber,
                                struct question question)
{
    struct card_state card = {
        .active = question.identity, .bucket = subscriber->bucket, .count = 1};
    alias_derive_keys(&card.alias, &subscriber->keys.k);
    memcpy(card.k_group.b, probe->site.store->state.site.k_group, sizeof card.k_group);
    rng_fill(&probe->site.rng, question.token.rand.b, sizeof question.token.rand);
    token_make(&question.token.auts, &card, &question.token.rand);
    question.has_token = true;
    return question;
}

static struct question first_cards_token(struct probe *probe)
{
    return token_of(probe, probe->first, decoy(probe));
}

static struct question last_cards_token(struct probe *probe)
{
    return token_of(probe, probe->last, decoy(probe));
}

static struct question holders_token(struct probe *probe)
{
    return token_of(probe, probe->first, alias_in_use(probe));
}

/* Needs no key. The first card's token then names an empty bucket, and the last card's does not. */
static struct question altered(const struct probe *probe, struct question question)
{
    uint8_t *bucket = question.token.auts.b + sizeof question.token.auts.b - 2;
    store_be(bucket, 2, load_be(bucket, 2) ^ (probe->last->bucket + 1U));
    return question;
}

static struct question first_cards_altered(struct probe *probe)
{
    return altered(probe, first_cards_token(probe));
}

static struct question last_cards_altered(struct probe *probe)
{
    return altered(probe, last_cards_token(probe));
}

/* The buckets take turns, so that this one has left the caches. */
static struct question any_cards_token(struct probe *probe)
{
    probe->next_bucket = probe->next_bucket % (probe->last->bucket + 1U) + 1;
    struct subscriber stranger = *probe->last;
    stranger.bucket = (uint16_t)(probe->next_bucket - 1);
    return token_of(probe, &stranger, decoy(probe));
}

static const struct pair {
    const char *name;
    question_maker *kinds[2];
    question_maker *before; /* asked and answered first */
    bool burst;
    bool times_follower; /* a decoy that is sent right behind, and waits for the same thread */
    bool tuak;
} pairs[] = {
    {"two decoys, as a control", .kinds = {decoy, decoy}},
    {"an alias in use, and a decoy", .kinds = {alias_in_use, decoy}},
    {"the same, 256 at once", {alias_in_use, decoy}, .burst = true},
    {"an alias's first use, and a decoy", .kinds = {fresh_alias, decoy}},
    {"a holder's token, and a lost card's", .kinds = {holders_token, first_cards_token}},
    {"the request behind each of those",
     {holders_token, first_cards_token},
     .times_follower = true},
    {"tokens from the first bucket and the last", .kinds = {first_cards_token, last_cards_token}},
    {"the request behind each of those",
     {first_cards_token, last_cards_token},
     .times_follower = true},
    {"the same, with the bucket's bits flipped",
     {first_cards_altered, last_cards_altered},
     .times_follower = true},
    {"behind a bucket just searched, and another",
     {first_cards_token, any_cards_token},
     first_cards_token,
     .times_follower = true},
    {"TUAK and a decoy, 256 at once", {tuak_alias, decoy}, .burst = true, .tuak = true},
    {"TUAK and Milenage, 256 at once", {tuak_alias, alias_in_use}, .burst = true, .tuak = true},
};

static void write_question(struct s6a_client *client, struct question question)
{
    mme_write_authentication(&client->out, &client->mme, ++client->last_id, question.identity,
                             question.has_token ? &question.token : NULL);
}

/* Sends what was written. The delay is that of the last question. */
static bool await_answers(struct probe *probe, unsigned count, uint64_t *delay_ns)
{
    struct diameter_message answer;
    /* So that the time taken to make the question cannot show. */
    clock_sleep_us(200);
    const uint64_t sent_ns = clock_monotonic_ns();
    for (unsigned i = 0; i < count; i++) {
        if (!s6a_next_answer(&probe->client, &answer, &probe->error) ||
            !s6a_succeeded(&answer, &probe->error))
            return false;
        if (answer.hop_by_hop == probe->client.last_id)
            *delay_ns = clock_monotonic_ns() - sent_ns;
    }
    return true;
}

static bool time_one(struct probe *probe, const struct pair *pair, size_t kind, uint64_t *delay_ns)
{
    if (pair->before) {
        write_question(&probe->client, pair->before(probe));
        if (!await_answers(probe, 1, delay_ns))
            return false;
    }
    const struct question question = pair->kinds[kind](probe);
    const unsigned copies = pair->burst ? BURST : 1;
    for (unsigned i = 0; i < copies; i++)
        write_question(&probe->client, question);
    if (pair->times_follower)
        write_question(&probe->client, decoy(probe));
    return await_answers(probe, copies + pair->times_follower, delay_ns);
}

static int compare(const void *a, const void *b)
{
    return (*(const uint64_t *)a > *(const uint64_t *)b) -
           (*(const uint64_t *)a < *(const uint64_t *)b);
}

static void print_pair(const struct pair *pair, uint64_t *first, uint64_t *second, size_t samples)
{
    const size_t middle = samples / 2;
    uint64_t slower = 0;
    qsort(first, samples, sizeof *first, compare);
    qsort(second, samples, sizeof *second, compare);
    for (size_t i = 0, below = 0; i < samples; i++) {
        while (below < samples && second[below] < first[i])
            below++;
        slower += below;
    }
    printf("{\"pair\":\"%s\",\"samples\":%zu,\"medians_us\":[%.0f,%.0f],\"slower\":%.3f}\n",
           pair->name, samples, (double)first[middle] / 1e3, (double)second[middle] / 1e3,
           (double)slower / (double)samples / (double)samples);
}

static bool time_pair(struct probe *probe, const struct pair *pair, size_t samples)
{
    if (pair->kinds[0](probe).has_token)
        samples = samples / FEWER_TOKENS + 1;
    uint64_t *delays = allocate(2 * samples, sizeof *delays);
    bool ok = true;
    for (size_t i = 0; ok && i < samples; i++) {
        const size_t kind = rng_below(&probe->site.rng, 2);
        ok = time_one(probe, pair, kind, &delays[kind * samples + i]) &&
             time_one(probe, pair, 1 - kind, &delays[(1 - kind) * samples + i]);
    }
    if (ok)
        print_pair(pair, delays, delays + samples, samples);
    free(delays);
    return ok;
}

static bool take_cards(struct probe *probe, size_t wanted)
{
    const struct state *state = &probe->site.store->state;
    for (uint32_t slot = 0; slot < state->slot_count; slot++) {
        const struct subscriber *subscriber = state_slot(state, slot);
        if (!subscriber || subscriber->scheme != SCHEME_ALIAS || !subscriber->holds.next.packed)
            continue;
        if (subscriber->keys.algorithm == ALGORITHM_TUAK) {
            probe->tuak_alias = subscriber->holds.next;
            continue;
        }
        probe->first = probe->first ? probe->first : subscriber;
        probe->last = subscriber;
        if (probe->cards.count < wanted)
            load_cards_add(&probe->cards, subscriber);
    }
    return probe->cards.count == wanted ||
           FAIL(&probe->error, "it needs %zu issued alias cards", wanted);
}

int main(int argc, char **argv)
{
    static struct probe probe = {.client.channel.fd = -1};
    struct endpoint server;
    uint64_t samples = 0;
    if (argc != 4 || !endpoint_parse(&server, argv[2], S6A_PORT, &probe.error) ||
        !number_parse(&samples, argv[3], 10, 1000000) || samples == 0) {
        fputs("usage: delay-probe DIRECTORY HOST:PORT SAMPLES\n", stderr);
        return 2;
    }
    bool ok = site_open(&probe.site, argv[1], 0, &probe.error) &&
              store_refresh(probe.site.store, &probe.error) && take_cards(&probe, samples + 1) &&
              s6a_connect(&probe.client, &server, TRANSPORT_TCP, "probe.localdomain",
                          probe.site.config.plmn, &probe.error);
    for (size_t i = 0; ok && i < COUNT_OF(pairs); i++)
        if (pairs[i].tuak == (probe.tuak_alias.packed != 0))
            ok = time_pair(&probe, &pairs[i], samples);
    if (!ok)
        fprintf(stderr, "delay-probe: %s\n", probe.error.text);
    s6a_disconnect(&probe.client);
    load_cards_free(&probe.cards);
    site_close(&probe.site);
    return !ok;
}
