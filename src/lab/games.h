/* Every scheme against every attacker. */
#ifndef AKALIAS_LAB_GAMES_H
#define AKALIAS_LAB_GAMES_H

#include <jansson.h>
#include <stdint.h>

enum { MIN_TRIALS = 20, USUAL_TRIALS = 100, MAX_TRIALS = 100000 };

struct games_options {
    uint64_t seed;
    unsigned trials;    /* 0 for the usual number */
    const char *scheme; /* NULL for all, as with `game` */
    const char *game;
    void (*progress)(void *context, const char *stage, size_t done, size_t total);
    void *context;
};

/*
 * {scheme: {game: result}}, without the games that do not apply. A result has `wins`, `trials`,
 * `rate`, `chance`, `interval` (Wilson, 99.9%), `broken` (the interval lies above chance), and the
 * `trace` of one win if it is broken.
 */
json_t *lab_games(const struct games_options *options);

/* {game: what the attacker must do} */
json_t *lab_game_descriptions(void);

#endif
