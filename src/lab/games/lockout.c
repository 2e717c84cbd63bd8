/* Games that the attacker wins if a card can never attach again. */
#include "lab/games/round.h"
#include "lab/protocols/aka.h"
#include "scheme/pool.h"

enum { ATTEMPTS = 4, LOSSES = 4, GUESSING_PASSES = 2 };

static bool is_locked_out(struct round *round)
{
    for (unsigned attempt = 0; attempt < ATTEMPTS; attempt++)
        if (world_attach(round->world, round->cards[0]))
            return false;
    return true;
}

static bool lose_messages(struct round *round)
{
    static const enum message_kind kinds[] = {MESSAGE_CHALLENGE, MESSAGE_RESPONSE, MESSAGE_ACCEPT};
    for (size_t k = 0; k < COUNT_OF(kinds); k++) {
        for (unsigned loss = 0; loss < LOSSES; loss++) {
            struct session session = session_new(round->world);
            if (world_run(round->world, round->cards[0], &session, kinds[k]) == kinds[k])
                attacker_concludes(round, "jams that", (struct imsi){0});
        }
        if (is_locked_out(round))
            return true;
    }
    return false;
}

const struct game lock_loss_game = {
    "lock-loss", "Lock a card out by jamming four challenges, responses or accepts in a row.",
    .play = lose_messages, .cost = 2};

static bool shows_digits(const struct protocol *protocol)
{
    return protocol->start == aka_start;
}

static bool guess(struct round *round)
{
    struct world *world = round->world;
    const uint64_t size = pool_size(&world->state);
    for (uint64_t n = 0; n < GUESSING_PASSES * size; n++) {
        const size_t before = world->trace.count;
        struct session session = session_new(world);
        struct message request = attach_request();
        message_put_imsi(&request, "IMSI", imsi_complete(world->state.site.pool, n % size));
        tell_network(round, &session, request);
        if (!imsi_equal(session.subscriber, round->cards[0]->imsi))
            world->trace.count = before; /* the trace shows only the guesses that hit */
    }
    return is_locked_out(round);
}

const struct game lock_guess_game = {
    "lock-guess",
    "Lock a card out by presenting every pseudonym twice (1,000 here).",
    .play = guess,
    .applies = shows_digits,
    .options.small_pool = true,
    .cost = 4};

static bool restore(struct round *round)
{
    struct world_backup backup = {0};
    const struct message note = message_new(
        MESSAGE_NOTE, "restores a backup from three attaches ago", PARTY_HOME, PARTY_HOME);
    world_back_up(round->world, &backup);
    live(round, round->cards[0], 3);
    world_restore(round->world, &backup);
    trace_add(&round->world->trace, &note);
    return is_locked_out(round);
}

const struct game lock_restore_game = {
    "lock-restore", "The home network loses its disk, and restores a backup three attaches old.",
    .play = restore};
