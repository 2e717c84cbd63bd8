#include "lab/games.h"

#include <math.h>

#include "base/crypto.h"
#include "lab/games/round.h"

#define GAME(name) extern const struct game name##_game;
#include "lab/games/games.def"
#undef GAME

static const struct game *const games[] = {
#define GAME(name) &name##_game,
#include "lab/games/games.def"
#undef GAME
};

/* With some hundred results in a table, a 95% interval would call several broken by luck. */
static const double z_999 = 3.2905;

enum { MAX_EARLIER_ATTACHES = 2 };

static double wilson_bound(unsigned wins, unsigned trials, double z)
{
    const double n = trials;
    const double p = wins / n;
    if (z < 0 ? wins == 0 : wins == trials)
        return p;
    return (p + z * z / (2 * n) + z * sqrt(p * (1 - p) / n + z * z / (4 * n * n))) /
           (1 + z * z / n);
}

/* So that a result is the same whether or not others were played before it. */
static uint64_t seed_for(uint64_t seed, const char *scheme, const char *game, unsigned trial)
{
    uint8_t numbers[12];
    uint8_t digest[SHA256_SIZE];
    store_be(numbers, 8, seed);
    store_be(numbers + 8, 4, trial);
    const struct span parts[] = {SPAN_OF(numbers), span_of_text(scheme), span_of_text(game)};
    hash_parts(HASH_SHA256, digest, parts, COUNT_OF(parts));
    return load_be(digest, 8);
}

/* Sets `trace` to that of a win, unless it has one. */
static bool play_round(const struct protocol *protocol, const struct game *game, uint64_t seed,
                       json_t **trace)
{
    struct world_options options = game->options;
    options.seed = seed;
    if (strcmp(protocol->name, "vmsi") != 0) /* only a search needs the shorter key */
        options.vmsi_key_bits = 0;
    struct round round = {.world = world_new(protocol, options)};
    rng_seed(&round.rng, ~seed);
    const uint64_t first = rng_below(&round.rng, POPULATION - 1);
    const uint64_t second = (first + 1 + rng_below(&round.rng, POPULATION - 2)) % (POPULATION - 1);
    round.cards[0] = &round.world->phones[first];
    round.cards[1] = &round.world->phones[second];
    round.own = &round.world->phones[POPULATION - 1];
    for (size_t n = 0; n < 2; n++)
        live(&round, round.cards[n], (unsigned)rng_below(&round.rng, MAX_EARLIER_ATTACHES + 1));

    const bool won = game->play(&round);
    if (won && !*trace)
        *trace = trace_to_json(&round.world->trace, 0);
    for (size_t n = 0; n < COUNT_OF(round.views); n++)
        trace_free(&round.views[n]);
    world_free(round.world);
    return won;
}

static json_t *play(const struct protocol *protocol, const struct game *game,
                    const struct games_options *options)
{
    const unsigned cost = game->cost ? game->cost : 1;
    const unsigned trials = ((options->trials ? options->trials : USUAL_TRIALS) + cost - 1) / cost;
    json_t *trace = NULL;
    unsigned wins = 0;
    for (unsigned trial = 0; trial < trials; trial++)
        wins += play_round(protocol, game,
                           seed_for(options->seed, protocol->name, game->name, trial), &trace);
    const double low = wilson_bound(wins, trials, -z_999);
    if (low <= game->chance) {
        json_decref(trace);
        trace = json_array();
    }
    return json_pack("{sb si si sf sf s[ff] so}", "broken", low > game->chance, "wins", (int)wins,
                     "trials", (int)trials, "rate", (double)wins / trials, "chance", game->chance,
                     "interval", low, wilson_bound(wins, trials, z_999), "trace", trace);
}

static bool is_wanted(const char *name, const char *wanted)
{
    return !wanted || strcmp(name, wanted) == 0;
}

json_t *lab_games(const struct games_options *options)
{
    json_t *matrix = json_object();
    size_t schemes = 0;
    while (protocols[schemes])
        schemes++;
    for (size_t s = 0; s < schemes; s++) {
        if (!is_wanted(protocols[s]->name, options->scheme))
            continue;
        json_t *row = json_object();
        for (size_t g = 0; g < COUNT_OF(games); g++) {
            if (is_wanted(games[g]->name, options->game) &&
                (!games[g]->applies || games[g]->applies(protocols[s])))
                json_object_set_new(row, games[g]->name, play(protocols[s], games[g], options));
            if (options->progress)
                options->progress(options->context, "games", s * COUNT_OF(games) + g + 1,
                                  schemes * COUNT_OF(games));
        }
        json_object_set_new(matrix, protocols[s]->name, row);
    }
    return matrix;
}

json_t *lab_game_descriptions(void)
{
    json_t *descriptions = json_object();
    for (size_t g = 0; g < COUNT_OF(games); g++)
        json_object_set_new(descriptions, games[g]->name, json_string(games[g]->description));
    return descriptions;
}
