#include "net/report.h"

#include <unistd.h>

#include "base/clock.h"
#include "base/memory.h"

static void set_count(json_t *object, const char *name, uint64_t count)
{
    json_object_set_new(object, name, json_integer((json_int_t)count));
}

json_t *report_site(const struct census *census)
{
    json_t *schemes = json_object();
    json_int_t total = 0;
    for (size_t id = 0; id < SCHEME_COUNT; id++) {
        total += census->subscribers[id];
        if (census->subscribers[id] > 0)
            set_count(schemes, scheme_get((enum scheme_id)id)->name, census->subscribers[id]);
    }
    return or_abort(json_pack("{sI so s{ss sI sI}}", "subscribers", total, "schemes", schemes,
                              "pool", "prefix", imsi_format(census->pool).text, "size",
                              (json_int_t)census->pool_size, "taken",
                              (json_int_t)census->pool_taken));
}

/* The percentile is a bucket's bound; null if that has none. */
static json_t *report_durations(const struct durations *durations)
{
    const uint64_t count = durations_count(durations);
    const uint64_t p99_us = durations_percentile_us(durations, 99);
    return json_pack(
        "{sI so so}", "count", (json_int_t)count, "mean_ms",
        count ? json_real((double)durations->sum_us / 1e3 / (double)count) : json_null(), "p99_ms",
        count && p99_us != UINT64_MAX ? json_real((double)p99_us / 1e3) : json_null());
}

static json_t *report_interface(const struct metrics *metrics, size_t which)
{
    const size_t *connections = metrics->connections[which];
    const int64_t end = metrics->certificate_ends[which];
    json_t *requests = json_object();
    for (size_t kind = 0; kind < ANSWER_KIND_COUNT; kind++)
        set_count(requests, answer_names[kind], metrics->answers[which][kind]);
    return json_pack("{so so so ss?}", "requests", requests, "latency",
                     report_durations(&metrics->latencies[which]), "connections",
                     connections ? json_integer((json_int_t)*connections) : json_null(),
                     "certificate_expires", end ? time_format(end).text : NULL);
}

json_t *report_server(const struct metrics *metrics)
{
    const struct worker_report worker = worker_report(metrics->worker);
    const char *unready = metrics_unready(metrics);
    json_t *interfaces = json_object();
    json_t *aliases = json_object();
    for (size_t i = 0; i < METERED_COUNT; i++)
        if (metrics->serves[i] || durations_count(&metrics->latencies[i]) > 0)
            json_object_set_new(interfaces, metered_names[i], report_interface(metrics, i));
    set_count(aliases, "requests", worker.tallies.pool_requests);
    set_count(aliases, "rotations", worker.tallies.rotations);
    set_count(aliases, "recoveries", worker.tallies.moves);
    set_count(aliases, "decoys", worker.tallies.decoys);
    set_count(aliases, "refused_draws", worker.tallies.refused_draws);
    set_count(aliases, "refused_searches", worker.tallies.refused_searches);
    json_t *report = or_abort(json_pack(
        "{si ss si ss sb ss? sb so so so so}", "format", REPORT_FORMAT, "version", AKALIAS_VERSION,
        "pid", (int)getpid(), "started", time_format(metrics->started).text, "ready", !unready,
        "reason", unready, "store_up", worker.store_works, "commits",
        report_durations(&worker.commits), "aliases", aliases, "interfaces", interfaces, "site",
        report_site(&worker.census)));
    set_count(report, "store_failures", worker.failures);
    set_count(report, "backlog", worker_backlog(metrics->worker));
    set_count(report, "reloads", metrics->reloads);
    set_count(report, "reload_failures", metrics->failed_reloads);
    return report;
}
