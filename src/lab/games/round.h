/* One round of a game: the referee's side, and the moves that an attacker on the air can make. */
#ifndef AKALIAS_LAB_GAMES_ROUND_H
#define AKALIAS_LAB_GAMES_ROUND_H

#include "lab/attackers/view.h"
#include "lab/world.h"

struct round {
    struct world *world;
    struct rng rng;          /* the referee's coins, and the attacker's */
    struct phone *cards[2];  /* two honest ones; the first is the target */
    const struct phone *own; /* the attacker's subscription, for the games that allow it one */
    struct trace views[3];   /* for the game to fill; freed after the round */
};

struct game {
    const char *name;
    const char *description;
    double chance; /* the rate of an attacker that knows nothing */
    bool (*play)(struct round *round);

    bool (*applies)(const struct protocol *protocol); /* NULL: to all */
    struct world_options options;
    unsigned cost; /* if set, it is played only once in this many trials */
};

/* An ordinary attach, unseen. */
void live(struct round *round, struct phone *phone, unsigned attaches);

/* An ordinary attach, seen from the air. */
void overhear(struct round *round, struct phone *phone, struct trace *view);

/* As a false base station: makes the phone say who it is. */
struct message provoke_identity(struct round *round, struct phone *phone);

struct message tell_card(struct round *round, struct phone *phone, struct message message);
struct message tell_network(struct round *round, struct session *session, struct message message);

/* The identity, and the answers to a made-up nonce and a made-up challenge. */
void interrogate(struct round *round, struct phone *phone, struct trace *view);

/* Plays the network's side of a recorded attach to the phone. Returns its last word. */
struct message replay_to_card(struct round *round, struct phone *phone,
                              const struct trace *recorded);

/* Plays the card's side of one to the network. Returns its last word. */
struct message replay_to_network(struct round *round, const struct trace *recorded);

/* Adds a line to the trace. `imsi` may be none. */
void attacker_concludes(struct round *round, const char *what, struct imsi imsi);

#endif
