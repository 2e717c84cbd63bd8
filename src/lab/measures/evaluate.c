#include "lab/measures/evaluate.h"

#include <math.h>

#include "base/clock.h"
#include "lab/measures/lookup.h"
#include "lab/measures/measures.h"

static json_t *measure_scheme(const struct protocol *protocol, uint64_t seed)
{
    return json_pack("{ss so so so so so}", "summary", protocol->summary, "traffic",
                     measure_traffic(protocol, seed), "load", measure_load(protocol, seed),
                     "storage", measure_storage(protocol, seed), "delivery",
                     measure_delivery(protocol, seed), "fit", measure_fit(protocol, seed));
}

json_t *lab_evaluate(const struct evaluate_options *options)
{
    size_t count = 0;
    while (protocols[count])
        count++;
    json_t *schemes = json_object();
    for (size_t i = 0; i < count; i++) {
        if (options->progress)
            options->progress(options->context, "measures", i, count);
        json_object_set_new(schemes, protocols[i]->name,
                            measure_scheme(protocols[i], options->seed));
    }
    json_t *evaluation = json_pack("{so so so so}", "schemes", schemes, "operations",
                                   measure_operations(options->seed), "link", describe_link(),
                                   "published", published_figures());
    /* On average, half of the 2^48 keys. */
    const double search_us = ldexp(NUMBER_AT(evaluation, "operations/vmsi_try/us"), 47);
    json_object_set_new(evaluation, "vmsi_search_days",
                        json_real(search_us / 1e6 / SECONDS_PER_DAY));
    json_object_set_new(evaluation, "rankings", derive_rankings(evaluation, options->games));
    return evaluation;
}
