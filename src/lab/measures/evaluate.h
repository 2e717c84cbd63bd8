/* The evaluations of the published schemes, run again on this code. */
#ifndef AKALIAS_LAB_MEASURES_EVALUATE_H
#define AKALIAS_LAB_MEASURES_EVALUATE_H

#include <jansson.h>
#include <stdint.h>

struct evaluate_options {
    uint64_t seed;       /* settles all but the times */
    const json_t *games; /* from lab_games */
    void (*progress)(void *context, const char *stage, size_t done, size_t total); /* may be NULL */
    void *context;
};

/*
 * {"schemes": {name: {"summary", "traffic", "load", "storage", "delivery", "fit"}}, "operations",
 * "vmsi_search_days", "link", "rankings", "published"}. The last is quoted from the papers.
 */
json_t *lab_evaluate(const struct evaluate_options *options);

#endif
