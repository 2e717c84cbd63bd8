#include "net/admission.h"

const char *admission_refusal(struct admission *admission, const struct services *services,
                              const struct peer_rule *rule, const struct ip_address *from)
{
    if (admission->stopping || worker_backlog(services->worker) >= WORKER_BACKLOG_LIMIT)
        return "the server is busy";
    if (!limiter_admit(&admission->limiter, from, peer_rate(rule->rate, from),
                       1000 * uv_now(services->loop)))
        return "this peer is over its rate";
    return NULL;
}
