#include "base/memory.h"
#include "cli/output.h"
#include "cli/peer.h"
#include "home/suci_keys.h"
#include "net/load/load.h"
#include "provision/import.h"

enum { PATIENCE_MS = 300000, MAX_SECONDS = 86400, MAX_RATE = 100000000 };

static const char *const verdict_names[LOAD_VERDICT_COUNT] = {"verified", "refused", "wrong",
                                                              "unanswered"};
static const struct {
    const char *name;
    double share;
} quantiles[] = {{"p50", 0.5}, {"p90", 0.9}, {"p99", 0.99}, {"p99.9", 0.999}, {"max", 1}};

struct bench {
    struct load_plan plan;
    struct load_cards cards;
    struct suci_key suci_key;
    struct buffer secret;
    struct load_result result;
};

static bool read_key_file(struct invocation *call, struct bench *bench, const char *path)
{
    struct config config;
    const struct import_options options = {0};
    struct batch batch = {.config = &config, .options = &options};
    config_set_defaults(&config);
    const bool ok = import_read(&batch, &path, 1, &call->error);
    for (size_t i = 0; ok && i < batch.count; i++)
        load_cards_add(&bench->cards, &batch_entry(&batch, i)->subscriber);
    batch_free(&batch);
    config_free(&config);
    return ok;
}

static bool take_suci_key(struct bench *bench, const struct state *state, struct error *error)
{
    struct attach_options *peer = &bench->plan.peer;
    const struct suci_key *key = suci_key_find(state, peer->suci_key_id);
    if (!key)
        return FAIL(error, "there is no SUCI key %u; see `akalias suci-key list`",
                    peer->suci_key_id);
    bench->suci_key = *key;
    peer->suci_key = &bench->suci_key;
    return true;
}

static bool read_site(struct invocation *call, struct bench *bench)
{
    struct open_site site;
    bool ok = site_open(&site, call->directory, PATIENCE_MS, &call->error) &&
              store_refresh(site.store, &call->error);
    if (ok) {
        const struct state *state = &site.store->state;
        for (uint32_t slot = 0; slot < state->slot_count && !option_value(call, "keys"); slot++)
            if (state_slot(state, slot))
                load_cards_add(&bench->cards, state_slot(state, slot));
        if (!option_value(call, "plmn"))
            bench->plan.peer.plmn = site.config.plmn;
        ok = !bench->plan.peer.suci_key_id || take_suci_key(bench, state, &call->error);
    }
    site_close(&site);
    return ok;
}

static double rate_of(const struct load_result *result)
{
    return (double)result->counts[LOAD_VERIFIED] * 1e9 / (double)result->elapsed_ns;
}

static double milliseconds(const struct load_result *result, size_t quantile)
{
    return (double)histogram_quantile(&result->latency_ns, quantiles[quantile].share) / 1e6;
}

static void print_as_json(const struct bench *bench)
{
    const struct load_result *result = &bench->result;
    json_t *latency = json_object();
    json_t *all = json_pack("{sI sI sf sf so}", "cards", (json_int_t)bench->cards.count, "window",
                            (json_int_t)result->window, "seconds", (double)result->elapsed_ns / 1e9,
                            "per_second", rate_of(result), "latency_ms", latency);
    for (size_t i = 0; i < COUNT_OF(quantiles); i++)
        json_object_set_new(latency, quantiles[i].name, json_real(milliseconds(result, i)));
    for (size_t i = 0; i < LOAD_VERDICT_COUNT; i++)
        json_object_set_new(all, verdict_names[i], json_integer((json_int_t)result->counts[i]));
    print_json(all);
}

static void print_as_text(const struct bench *bench)
{
    const struct load_result *result = &bench->result;
    printf("%.0f verified a second: %ju in %.1f s, from %zu card%s, %ju at a time at most\n",
           rate_of(result), (uintmax_t)result->counts[LOAD_VERIFIED],
           (double)result->elapsed_ns / 1e9, bench->cards.count, plural(bench->cards.count),
           (uintmax_t)result->window);
    printf("latency in ms, from when each was %s:", bench->plan.rate ? "due" : "sent");
    for (size_t i = 0; i < COUNT_OF(quantiles); i++)
        printf("  %s %.3f", quantiles[i].name, milliseconds(result, i));
    puts("");
}

static bool report(struct invocation *call, const struct bench *bench)
{
    const uint64_t *counts = bench->result.counts;
    (call->json ? print_as_json : print_as_text)(bench);
    fflush(stdout);
    for (size_t i = LOAD_VERIFIED + 1; i < LOAD_VERDICT_COUNT; i++)
        if (counts[i] > 0)
            say("%ju %s; the first: %s", (uintmax_t)counts[i], verdict_names[i],
                bench->result.first_reasons[i].text);
    if (counts[LOAD_WRONG] > 0)
        return FAIL(&call->error, "the server gave wrong answers");
    return counts[LOAD_VERIFIED] > 0 || FAIL(&call->error, "no request succeeded");
}

static bool read_plan(struct invocation *call, struct load_plan *plan)
{
    uint64_t suci_key_id = 0;
    const bool ok = option_number(call, "seconds", 1, MAX_SECONDS, &plan->seconds) &&
                    option_number(call, "rate", 1, MAX_RATE, &plan->rate) &&
                    option_number(call, "window", 1, LOAD_MAX_WINDOW, &plan->window) &&
                    option_number(call, "suci-key", 0, SUCI_KEY_ID_MAX, &suci_key_id);
    plan->peer.suci_key_id = (unsigned)suci_key_id;
    return ok;
}

static enum status run(struct invocation *call, struct bench *bench)
{
    struct attach_options *peer = &bench->plan.peer;
    const char *keys = option_value(call, "keys");
    bench->plan.seconds = 10;
    plmn_parse(&peer->plmn, "00101");
    const struct access_network *network = peer_read_options(call, peer);
    if (!network || !read_plan(call, &bench->plan))
        return STATUS_USAGE;
    const struct load_protocol *protocol = load_protocol_for(network);
    if (!protocol) {
        error_set(&call->error, "bench does not speak %s", network->name);
        return STATUS_USAGE;
    }
    if (!peer_load_tls(call, network, peer) ||
        (network->is_wifi && !peer_read_secret(call, &bench->secret)) ||
        (keys && !read_key_file(call, bench, keys)) ||
        ((!keys || peer->suci_key_id) && !read_site(call, bench)))
        return STATUS_FAILED;
    peer->home = peer->plmn;
    peer->secret = buffer_span(&bench->secret);
    return status_of(
        load_run(protocol, &bench->plan, &bench->cards, &bench->result, &call->error) &&
        report(call, bench));
}

static enum status run_bench(struct invocation *call)
{
    struct bench *bench = allocate(1, sizeof *bench);
    const enum status status = run(call, bench);
    load_cards_free(&bench->cards);
    tls_context_free(bench->plan.peer.tls);
    buffer_free(&bench->secret);
    release(bench, sizeof *bench);
    return status;
}

const struct command bench_command = {
    .name = "bench",
    .arguments = "",
    .summary = "Load a server, ours or not, and check every answer",
    .details =
        "It plays the data directory's plain subscribers and issued alias cards, or those of a\n"
        "key file, chosen at random. That uses up their SQNs and aliases, so load a copy and not\n"
        "a live site. Flat out, latency is mostly the window's own queue; judge it with --rate.\n"
        "The exit status is 1 if any answer was wrong, or none succeeded.\n"
        "For TLS, the URL starts with s6a+tls or sbi+tls.",
    .options =
        (const struct option_spec[]){
            {.name = "via",
             .value = "URL",
             .help = "s6a, sbi, radius or gsup://HOST:PORT (default: s6a://127.0.0.1)"},
            {.name = "keys", .value = "FILE", .help = "any file that `import` reads"},
            {.name = "seconds", .value = "N", .help = "for how long (default: 10)"},
            {.name = "rate", .value = "N", .help = "this many a second (default: flat out)"},
            {.name = "window", .value = "N", .help = "the most that are under way at once"},
            {.name = "suci-key",
             .value = "ID",
             .help = "over 5G, conceal under this key of the data directory"},
            {.name = "plmn",
             .value = "MCCMNC",
             .help = "the serving network (default: the directory's, or 00101)"},
            PEER_OPTIONS,
            {0},
        },
    .run = run_bench,
};
