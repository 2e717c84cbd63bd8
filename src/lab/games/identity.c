/* Games in which the attacker must name the IMSI. */
#include "lab/attackers/reading.h"
#include "lab/games/round.h"

enum { SENDERS = POPULATION - 1 };

static bool names_target(struct round *round, const struct phone *own)
{
    const struct imsi named = read_imsi(round->views, own);
    attacker_concludes(round, "names", named);
    return imsi_equal(named, round->cards[0]->imsi);
}

static bool eavesdrop(struct round *round)
{
    overhear(round, round->cards[0], round->views);
    overhear(round, round->cards[0], round->views);
    return names_target(round, NULL);
}

const struct game imsi_listen_game = {
    "imsi-listen", "Overhear two attaches of a card, and name its IMSI.", .play = eavesdrop};

static bool ask(struct round *round)
{
    interrogate(round, round->cards[0], round->views);
    interrogate(round, round->cards[0], round->views);
    return names_target(round, NULL);
}

const struct game imsi_ask_game = {
    "imsi-ask", "Question a card twice from a false base station, and name its IMSI.", .play = ask};

static bool serve(struct round *round)
{
    world_attach(round->world, round->cards[0]);
    world_attach(round->world, round->cards[0]);
    view_take(round->views, &round->world->trace, 0, IN_THE_SERVING_NETWORK);
    return names_target(round, NULL);
}

const struct game imsi_serving_game = {
    "imsi-serving", "Serve a card twice as a visited network, and name its IMSI.", .play = serve};

static bool listen_as_subscriber(struct round *round)
{
    overhear(round, round->cards[0], round->views);
    overhear(round, round->cards[0], round->views);
    return names_target(round, round->own);
}

const struct game imsi_insider_game = {
    "imsi-insider", "As imsi-listen, with every key of another card of the same network.",
    .play = listen_as_subscriber};

static bool sender(struct round *round)
{
    struct phone *phones = round->world->phones;
    struct phone *chosen = &phones[rng_below(&round->rng, SENDERS)];
    overhear(round, chosen, round->views);
    struct imsi named = read_imsi(round->views, NULL);
    if (!named.packed)
        named = phones[rng_below(&round->rng, SENDERS)].imsi;
    attacker_concludes(round, "names", named);
    return imsi_equal(named, chosen->imsi);
}

const struct game sender_game = {
    "sender",
    "Sender anonymity (Cao et al., V.B): from one attach, say which of eight known IMSIs made it.",
    1.0 / SENDERS, .play = sender};
