#include "net/metrics.h"

const char *const metered_names[METERED_COUNT] = {
    [METERED_S6A] = "s6a",       [METERED_GX] = "gx",     [METERED_SBI] = "sbi",
    [METERED_RADIUS] = "radius", [METERED_GSUP] = "gsup", [METERED_HOSTAPD] = "hostapd",
    [METERED_ADMIN] = "admin"};

const char *const answer_names[ANSWER_KIND_COUNT] = {
    [ANSWERED_OK] = "ok",           [ANSWERED_UNKNOWN] = "unknown",
    [ANSWERED_REFUSED] = "refused", [ANSWERED_BAD_REQUEST] = "bad_request",
    [ANSWERED_BUSY] = "busy",       [ANSWERED_UNAVAILABLE] = "unavailable"};

enum answer_kind answer_of_outcome(enum outcome outcome, bool stored)
{
    if (!stored || outcome == OUTCOME_TRY_LATER)
        return ANSWERED_UNAVAILABLE;
    if (outcome == OUTCOME_OK)
        return ANSWERED_OK;
    return outcome == OUTCOME_UNKNOWN_USER ? ANSWERED_UNKNOWN : ANSWERED_REFUSED;
}

enum answer_kind answer_of_http_status(unsigned status)
{
    if (status < 400)
        return ANSWERED_OK;
    if (status == 401 || status == 403)
        return ANSWERED_REFUSED;
    if (status == 404)
        return ANSWERED_UNKNOWN;
    if (status == 429)
        return ANSWERED_BUSY;
    return status < 500 || status == 501 ? ANSWERED_BAD_REQUEST : ANSWERED_UNAVAILABLE;
}

void metrics_count(struct metrics *metrics, enum metered interface, enum answer_kind kind,
                   uint64_t took_us)
{
    metrics->answers[interface][kind]++;
    durations_add(&metrics->latencies[interface], took_us);
}

const char *metrics_unready(const struct metrics *metrics)
{
    if (metrics->stopping)
        return "the server is stopping";
    return worker_report(metrics->worker).store_works ? NULL : "the store is away";
}
