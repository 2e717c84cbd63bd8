/* The `hmsi` paper's tables 6 and 10, for the six schemes that it compares. */
#include <string.h>

#include "lab/measures/lookup.h"
#include "lab/measures/measures.h"

/* Judged in the same way, to stand beside the six. */
static const char *const unranked[] = {"plain", "suci", "alias"};

static int games_lost(const json_t *games, const char *scheme)
{
    json_t *results = lookup(games, "%s", scheme);
    int lost = 0;
    foreach (game, results)
        lost += TRUE_AT(results, "%s/broken", game);
    return lost;
}

static json_t *judge(const json_t *measured, const json_t *games, const char *scheme)
{
    json_t *leaks = json_array();
    json_t *results = lookup(games, "%s", scheme);
    foreach (game, results)
        if (strncmp(game, "imsi-", strlen("imsi-")) == 0 && TRUE_AT(results, "%s/broken", game))
            json_array_append_new(leaks, json_string(game));
    return json_pack("{sb sb so si sf sf}", "same_flow", TRUE_AT(measured, "fit/same_flow"),
                     "same_fields", TRUE_AT(measured, "fit/same_fields"), "imsi_leaks", leaks,
                     "security", games_lost(games, scheme), "storage",
                     NUMBER_AT(measured, "storage/extra_bits"), "efficiency",
                     NUMBER_AT(measured, "load/card_us"));
}

/* Those that fewer than `places` others beat, lowest cost first. A tie lets more in. */
static json_t *best_at(json_t *judged, const char *cost, size_t places)
{
    json_t *best = json_array();
    for (size_t place = 0; place < places; place++) {
        foreach (scheme, judged) {
            size_t better = 0;
            foreach (other, judged)
                better += NUMBER_AT(judged, "%s/%s", other, cost) <
                          NUMBER_AT(judged, "%s/%s", scheme, cost);
            if (better == place)
                json_array_append_new(best, json_string(scheme));
        }
    }
    return best;
}

json_t *derive_rankings(const json_t *evaluation, const json_t *games)
{
    json_t *compared = lookup(evaluation, "published/hmsi/schemes");
    json_t *their_best = lookup(evaluation, "published/hmsi/best");
    json_t *judged = json_object();
    json_t *best = json_object();
    foreach (scheme, compared)
        json_object_set_new(judged, scheme,
                            judge(lookup(evaluation, "schemes/%s", scheme), games, scheme));
    foreach (cost, their_best)
        json_object_set_new(best, cost,
                            best_at(judged, cost, json_array_size(lookup(their_best, "%s", cost))));
    for (size_t i = 0; i < COUNT_OF(unranked); i++)
        json_object_set_new(
            judged, unranked[i],
            judge(lookup(evaluation, "schemes/%s", unranked[i]), games, unranked[i]));
    return json_pack("{so so}", "schemes", judged, "best", best);
}
