/*
 * delay-probe DIRECTORY HOST:PORT SAMPLES
 *
 * Times kinds of request that must not be told apart, over S6a and in random order. For each pair
 * it prints a line of JSON: the medians, and how often the first kind was the slower of two.
 * It uses the directory's first alias cards, and the last.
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
    size_t next_fresh;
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

static const struct pair {
    const char *name;
    question_maker *kinds[2];
    unsigned copies;
    bool times_follower; /* a decoy that is sent right behind, and waits for the same thread */
} pairs[] = {
    {"two decoys, as a control", {decoy, decoy}, 1, false},
    {"an alias in use, and a decoy", {alias_in_use, decoy}, 1, false},
    {"the same, 256 at once", {alias_in_use, decoy}, BURST, false},
    {"an alias's first use, and a decoy", {fresh_alias, decoy}, 1, false},
    {"a holder's token, and one that is searched for",
     {holders_token, first_cards_token},
     1,
     false},
    {"tokens from the first bucket and the last", {first_cards_token, last_cards_token}, 1, false},
    {"the request behind each of those", {first_cards_token, last_cards_token}, 1, true},
};

static bool time_one(struct probe *probe, const struct pair *pair, size_t kind, uint64_t *delay_ns)
{
    struct s6a_client *client = &probe->client;
    const struct question question = pair->kinds[kind](probe);
    struct diameter_message answer;
    for (unsigned i = 0; i < pair->copies; i++)
        mme_write_authentication(&client->out, &client->mme, ++client->last_id, question.identity,
                                 question.has_token ? &question.token : NULL);
    if (pair->times_follower)
        mme_write_authentication(&client->out, &client->mme, ++client->last_id,
                                 decoy(probe).identity, NULL);
    /* So that the time taken to make the question cannot show. */
    clock_sleep_us(200);
    const uint64_t sent_ns = clock_monotonic_ns();
    for (unsigned i = 0; i < pair->copies + pair->times_follower; i++) {
        if (!s6a_next_answer(client, &answer, &probe->error) ||
            !s6a_succeeded(&answer, &probe->error))
            return false;
        if (answer.hop_by_hop == client->last_id)
            *delay_ns = clock_monotonic_ns() - sent_ns;
    }
    return true;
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
    if (pair->kinds[1] != decoy)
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
        ok = time_pair(&probe, &pairs[i], samples);
    if (!ok)
        fprintf(stderr, "delay-probe: %s\n", probe.error.text);
    s6a_disconnect(&probe.client);
    load_cards_free(&probe.cards);
    site_close(&probe.site);
    return !ok;
}
