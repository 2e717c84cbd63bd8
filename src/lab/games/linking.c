/*
 * Games in which the attacker meets two cards, and is told which is which. The referee then picks
 * one by a coin, and the attacker must say which it is.
 */
#include "lab/attackers/reading.h"
#include "lab/games/round.h"
#include "lab/protocols/aka.h"

enum { SMALL_BUCKET = 3, FEW_DRAWS = 6, WITHHELD = 4 };

typedef void encounter(struct round *round, struct phone *phone, struct trace *view);

static bool says(struct round *round, bool first, const struct phone *picked)
{
    attacker_concludes(round, first ? "says: the first card" : "says: the second card",
                       (struct imsi){0});
    return picked == round->cards[first ? 0 : 1];
}

static struct phone *pick(struct round *round)
{
    return round->cards[rng_below(&round->rng, 2)];
}

static bool compare(struct round *round, encounter *meet, unsigned attaches_between,
                    const struct phone *own)
{
    struct phone *picked = pick(round);
    unsigned scores[2];
    for (size_t n = 0; n < 2; n++) {
        meet(round, round->cards[n], &round->views[n]);
        live(round, round->cards[n], attaches_between);
    }
    meet(round, picked, &round->views[2]);
    for (size_t n = 0; n < 2; n++)
        scores[n] = likeness(&round->views[n], &round->views[2], own);
    return says(round, scores[0] > scores[1], picked);
}

static bool eavesdrop(struct round *round)
{
    return compare(round, overhear, 0, NULL);
}

const struct game link_listen_game = {
    "link-listen", "Overhear an attach of each of two cards, and say whose the next one is.", 0.5,
    .play = eavesdrop};

static bool ask_twice(struct round *round)
{
    return compare(round, interrogate, 0, NULL);
}

const struct game link_ask_twice_game = {
    "link-ask-twice", "Question a card twice with no attach between: within one pseudonym's life.",
    0.5, .play = ask_twice};

static bool ask_later(struct round *round)
{
    return compare(round, interrogate, 1, NULL);
}

const struct game link_ask_later_game = {"link-ask-later",
                                         "Question a card twice, with an unseen attach between.",
                                         0.5, .play = ask_later};

static bool replay(struct round *round)
{
    struct phone *picked = pick(round);
    overhear(round, round->cards[0], round->views);
    live(round, round->cards[0], 2);
    live(round, round->cards[1], 3);
    const struct message said = replay_to_card(round, picked, round->views);
    if (said.kind != MESSAGE_RESPONSE)
        return says(round, said.kind == MESSAGE_SYNC_FAILURE, picked);
    const struct message *before = view_find(round->views, MESSAGE_RESPONSE, 0);
    return says(round, message_number(&said, "RES") == message_number(before, "RES"), picked);
}

const struct game link_replay_game = {
    "link-replay", "Replay a card's old challenge, and know that card by how it answers.", 0.5,
    .play = replay};

/* Withholds challenges, then gives the network an old identity and the refusal of a false one. */
static void upset(struct round *round, struct phone *phone)
{
    interrogate(round, phone, &round->views[0]);
    live(round, phone, 2);
    for (unsigned i = 0; i < WITHHELD; i++) {
        struct session session = session_new(round->world);
        world_run(round->world, phone, &session, MESSAGE_CHALLENGE);
    }
    replay_to_network(round, &round->views[0]);

    struct session session = session_new(round->world);
    const struct message fetched =
        tell_network(round, &session, *view_find(&round->views[0], MESSAGE_IDENTITY, 0));
    if (fetched.kind == MESSAGE_CHALLENGE)
        tell_network(round, &session, tell_card(round, phone, fetched));
}

static bool stumble(struct round *round)
{
    struct phone *picked = pick(round);
    const struct trace *seen = &round->views[2];
    upset(round, round->cards[0]);
    overhear(round, picked, &round->views[2]);
    return says(round,
                view_last(seen, MESSAGE_ACCEPT)->kind == MESSAGE_NONE ||
                    view_find(seen, MESSAGE_CHALLENGE, 1)->kind != MESSAGE_NONE,
                picked);
}

const struct game link_stumble_game = {
    "link-stumble",
    "Withhold and replay a card's messages, and know it because its next attach stumbles.", 0.5,
    .play = stumble};

static bool draws_from_pool(const struct protocol *protocol)
{
    enum scheme_id id = SCHEME_PLAIN;
    return scheme_find(&id, protocol->name) && scheme_get(id)->uses_pool;
}

static bool exhaust(struct round *round)
{
    round->world->home.context.policy.draws_per_day = FEW_DRAWS;
    live(round, round->cards[0], FEW_DRAWS + 2);
    live(round, round->cards[1], FEW_DRAWS + 2);
    return eavesdrop(round);
}

const struct game link_exhaust_game = {
    "link-exhaust",
    "Make a card attach until it has drawn the day's pseudonyms (6 here, 200 by default), then "
    "play link-listen.",
    0.5, .play = exhaust, .applies = draws_from_pool};

static void overhear_and_interrogate(struct round *round, struct phone *phone, struct trace *view)
{
    overhear(round, phone, view);
    interrogate(round, phone, view);
}

static bool as_subscriber(struct round *round)
{
    return compare(round, overhear_and_interrogate, 1, round->own);
}

const struct game link_insider_game = {
    "link-insider",
    "As link-ask-later, listening too, with every key of another card. alias shows only a bucket "
    "(3 cards here, 16,384 by default).",
    0.5, .play = as_subscriber, .options.bucket_size = SMALL_BUCKET};
