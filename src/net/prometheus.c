/* The metrics in Prometheus's text format. Every label's value is one of a fixed few. */
#include <inttypes.h>

#include "net/metrics.h"

static void write_heading(struct buffer *out, const char *name, const char *type, const char *help)
{
    write_format(out, "# HELP akalias_%s %s\n# TYPE akalias_%s %s\n", name, help, name, type);
}

/* `label` is empty, or one with its value. */
static void write_histogram(struct buffer *out, const char *name, const char *label,
                            const struct durations *durations)
{
    uint64_t count = 0;
    for (size_t i = 0; i < DURATION_BUCKETS; i++) {
        char bound[16] = "+Inf";
        if (duration_bounds_us[i] != UINT64_MAX)
            snprintf(bound, sizeof bound, "%g", (double)duration_bounds_us[i] / 1e6);
        count += durations->counts[i];
        write_format(out, "akalias_%s_bucket{%s%sle=\"%s\"} %" PRIu64 "\n", name, label,
                     *label ? "," : "", bound, count);
    }
    const char *open = *label ? "{" : "";
    const char *close = *label ? "}" : "";
    write_format(out, "akalias_%s_sum%s%s%s %.6f\n", name, open, label, close,
                 (double)durations->sum_us / 1e6);
    write_format(out, "akalias_%s_count%s%s%s %" PRIu64 "\n", name, open, label, close, count);
}

static void write_interfaces(const struct metrics *metrics, struct buffer *out)
{
    write_heading(out, "requests_total", "counter", "Requests, by interface and result.");
    for (size_t i = 0; i < METERED_COUNT; i++)
        for (size_t kind = 0; kind < ANSWER_KIND_COUNT; kind++)
            write_format(out,
                         "akalias_requests_total{interface=\"%s\",result=\"%s\"} %" PRIu64 "\n",
                         metered_names[i], answer_names[kind], metrics->answers[i][kind]);
    write_heading(out, "request_duration_seconds", "histogram",
                  "From reading a request to having its answer.");
    for (size_t i = 0; i < METERED_COUNT; i++) {
        char label[32];
        snprintf(label, sizeof label, "interface=\"%s\"", metered_names[i]);
        write_histogram(out, "request_duration_seconds", label, &metrics->latencies[i]);
    }
    write_heading(out, "connections", "gauge", "Connections that are open.");
    for (size_t i = 0; i < METERED_COUNT; i++)
        if (metrics->connections[i])
            write_format(out, "akalias_connections{interface=\"%s\"} %zu\n", metered_names[i],
                         *metrics->connections[i]);
    write_heading(out, "certificate_expiry_timestamp_seconds", "gauge",
                  "When the certificate in use expires.");
    for (size_t i = 0; i < METERED_COUNT; i++)
        if (metrics->certificate_ends[i])
            write_format(
                out, "akalias_certificate_expiry_timestamp_seconds{interface=\"%s\"} %" PRId64 "\n",
                metered_names[i], metrics->certificate_ends[i]);
}

static void write_numbers(const struct metrics *metrics, const struct worker_report *report,
                          struct buffer *out)
{
    const struct tallies *tallies = &report->tallies;
    const struct {
        const char *name;
        uint64_t value;
        const char *help;
    } numbers[] = {
        {"start_time_seconds", (uint64_t)metrics->started, "When the server started."},
        {"ready", !metrics_unready(metrics), "1 while the server can answer."},
        {"store_up", report->store_works, "1 while the store works."},
        {"store_failures_total", report->failures, "Batches that the store failed."},
        {"backlog", worker_backlog(metrics->worker), "Jobs that are not answered yet."},
        {"reloads_total", metrics->reloads, "Times that SIGHUP changed the settings."},
        {"reload_failures_total", metrics->failed_reloads, "Times that it kept the old ones."},
        {"alias_requests_total", tallies->pool_requests, "Authentications under an alias."},
        {"rotations_total", tallies->rotations, "Aliases that cards began to use."},
        {"recoveries_total", tallies->moves, "Cards that were found by their token."},
        {"decoys_total", tallies->decoys, "Authentications that were answered with a decoy."},
        {"refused_draws_total", tallies->refused_draws, "New aliases that a limit forbade."},
        {"refused_searches_total", tallies->refused_searches, "Tokens over a peer's limit."},
        {"pool_size", report->census.pool_size, "Aliases in the pool."},
        {"pool_taken", report->census.pool_taken, "Aliases that are held or in quarantine."},
    };
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        const char *name = numbers[i].name;
        write_heading(out, name, strstr(name, "_total") ? "counter" : "gauge", numbers[i].help);
        write_format(out, "akalias_%s %" PRIu64 "\n", name, numbers[i].value);
    }
}

void metrics_write(const struct metrics *metrics, struct buffer *out)
{
    const struct worker_report report = worker_report(metrics->worker);
    write_heading(out, "build_info", "gauge", "The version that runs.");
    write_format(out, "akalias_build_info{version=\"" AKALIAS_VERSION "\"} 1\n");
    write_numbers(metrics, &report, out);
    write_heading(out, "pool_used_ratio", "gauge", "The share of the pool that is taken.");
    write_format(out, "akalias_pool_used_ratio %.9g\n",
                 (double)report.census.pool_taken / (double)report.census.pool_size);
    write_heading(out, "subscribers", "gauge", "Subscribers, by scheme.");
    for (size_t id = 0; id < SCHEME_COUNT; id++)
        write_format(out, "akalias_subscribers{scheme=\"%s\"} %" PRIu32 "\n",
                     scheme_get((enum scheme_id)id)->name, report.census.subscribers[id]);
    write_heading(out, "commit_duration_seconds", "histogram", "Making a batch's changes durable.");
    write_histogram(out, "commit_duration_seconds", "", &report.commits);
    write_interfaces(metrics, out);
}
