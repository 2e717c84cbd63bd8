/*
 * The promises of `alias` (docs/alias.md), held against seeded runs of the real home and card code.
 * The pool has 1,000 aliases, so guesses hit and restored backups give one alias to two cards. Card
 * 0 belongs to a subscriber who abuses it.
 */
#include "support.h"

#include "base/clock.h"
#include "base/memory.h"
#include "home/registrations.h"
#include "home/restore.h"
#include "scheme/alias/wire.h"
#include "scheme/pool.h"
#include "state/ledger.h"

enum { SEEDS = 4, EVENTS_PER_SEED = 50000 };
enum { CARDS = 10, ABUSER = 0, POOL = 1000, DRAWS_PER_DAY = 200, NODES = 3 };
enum { SAVED = 512, BACKUPS = 3 };

/* A vector that some serving network has been given. */
struct issued {
    struct vector vector;
    struct imsi alias;
    struct imsi holder; /* at that time */
    int64_t time;
    unsigned era;
};

struct overheard {
    struct resync resync;
    struct imsi alias;
};

struct saved_backup {
    struct buffer records;
    struct buffer ledger;
    int64_t time;
};

/* How often the hard cases came up. */
struct coverage {
    unsigned attaches;
    unsigned recoveries;
    unsigned collisions;
    unsigned replays_accepted;
    unsigned restores;
    unsigned half_full;
    unsigned ledger_checks;
};

struct world {
    struct network *network;
    struct home *home;
    uint64_t seed;
    unsigned event;
    unsigned era; /* the number of restores so far */

    struct card cards[CARDS];
    struct imsi imsis[CARDS];
    /* It has attached since the last sweep or restore, so nothing may make it stumble. */
    bool steady[CARDS];

    struct issued issued[SAVED];
    size_t issued_count;
    struct overheard overheard[SAVED];
    size_t overheard_count;
    struct map tokens;
    struct saved_backup backups[BACKUPS];
    struct coverage seen;
};

static void require(const struct world *world, bool kept, const char *promise)
{
    if (!kept)
        fail_msg("broken: %s (seed %ju, event %u)", promise, (uintmax_t)world->seed, world->event);
}

static unsigned below(struct world *world, size_t limit)
{
    return (unsigned)rng_below(&world->network->rng, limit);
}

static bool one_in(struct world *world, unsigned chances)
{
    return below(world, chances) == 0;
}

static unsigned honest_card(struct world *world)
{
    return 1 + below(world, CARDS - 1);
}

static size_t saved_index(struct world *world, size_t count)
{
    const size_t reach = one_in(world, 2) ? 8 : SAVED;
    return (count - 1 - below(world, count < reach ? count : reach)) % SAVED;
}

static struct issued request(struct world *world, struct imsi alias, const struct resync *resync)
{
    const struct vector vector = ask_vector(world->home, alias, below(world, NODES), resync);
    const struct subscriber *holder = pool_holder(&world->network->state, alias);
    const struct issued issued = {vector, alias, holder ? holder->imsi : (struct imsi){0},
                                  world->home->context.now, world->era};
    world->issued[world->issued_count++ % SAVED] = issued;
    world->network->state.changes.size = 0;
    return issued;
}

static void check_ledger(struct world *world, const struct issued *issued)
{
    struct ledger_query *query = allocate(1, sizeof *query);
    query->at = issued->time;
    ledger_ask(query, issued->alias);
    ledger_consult(query, buffer_span(&world->network->state.ledger));
    const struct imsi holder = query->answers[0].holder;
    ledger_query_free(query);
    free(query);
    require(world, imsi_equal(holder, issued->holder), "the ledger names the wrong holder");
    world->seen.ledger_checks++;
}

/* Every challenge reaches a card through here. */
static struct card_reply deliver(struct world *world, unsigned who, const struct issued *issued)
{
    struct card *card = &world->cards[who];
    struct card_reply reply;
    card_authenticate(card, &issued->vector.challenge, &reply);
    require(world, pool_contains(&world->network->state, card->state.next),
            "a card would show something other than an alias");
    if (reply.verdict != CARD_ACCEPTED) {
        const uint64_t token = load_be(reply.auts.b, 8) | 1;
        require(world, reply.verdict == CARD_SYNC_FAILURE, "failures are of two kinds");
        require(world, !map_get(&world->tokens, token), "a token was repeated");
        map_put(&world->tokens, token, 1);
        world->overheard[world->overheard_count++ % SAVED] =
            (struct overheard){{issued->vector.challenge.rand, reply.auts}, card->state.active};
        return reply;
    }
    require(world, imsi_equal(issued->alias, card->state.active),
            "a card accepted a challenge for another alias, which links the two");
    if (reply_matches(&reply, &issued->vector))
        require(world, imsi_equal(issued->holder, world->imsis[who]),
                "a card attached under an alias that it did not hold");
    if (issued->era != world->era) /* a stated limit */
        world->steady[who] = false;
    return reply;
}

/* Each message is lost once in `loss` times, or never if that is 0. Returns the rounds, or 0. */
static unsigned attempt(struct world *world, unsigned who, unsigned loss)
{
    const struct imsi alias = world->cards[who].state.active;
    struct resync resync;
    for (unsigned round = 1; round <= 2; round++) {
        if (loss && one_in(world, loss))
            return 0;
        const struct issued issued = request(world, alias, round == 2 ? &resync : NULL);
        if (loss && one_in(world, loss))
            return 0;
        const struct card_reply reply = deliver(world, who, &issued);
        if (reply.verdict == CARD_ACCEPTED)
            return reply_matches(&reply, &issued.vector) ? round : 0;
        resync = (struct resync){issued.vector.challenge.rand, reply.auts};
    }
    return 0;
}

/* A stated limit: the card takes no offer from a server that a restore has left behind it. */
static bool is_ahead_of_restore(const struct world *world, unsigned who)
{
    const struct subscriber *subscriber = state_find(&world->network->state, world->imsis[who]);
    const struct sqn highest = seq_array_highest(&world->cards[who].state.accepted);
    return world->era > 0 && sqn_seq(subscriber->sqn, IND_BITS) < sqn_seq(highest, IND_BITS);
}

static void attach_undisturbed(struct world *world)
{
    const unsigned who = honest_card(world);
    struct card *card = &world->cards[who];
    const struct subscriber *holder = pool_holder(&world->network->state, card->state.next);
    const uint64_t refused = world->home->context.tallies.refused_draws;
    struct subscription subscription;
    world->seen.collisions += holder && !imsi_equal(holder->imsi, world->imsis[who]);
    card_reset(card);
    const unsigned rounds = attempt(world, who, 0);
    require(world, rounds == 1 || !world->steady[who], "an attacker made a card stumble");
    if (rounds == 0) {
        world->seen.recoveries++;
        card_reset(card);
        require(world, attempt(world, who, 0) > 0, "a card is locked out");
    }
    world->steady[who] = !is_ahead_of_restore(world, who);
    world->seen.attaches++;

    const struct registration registration = {card->state.active, DOMAIN_MME, {1, 1}};
    require(world, home_register(world->home, &registration, 0, &subscription) == OUTCOME_OK,
            "an authenticated card cannot register");
    require(world, !subscription.msisdn.packed, "the serving network got a stable value");
    require(world,
            !imsi_equal(card->state.next, card->state.active) ||
                world->home->context.tallies.refused_draws > refused ||
                is_ahead_of_restore(world, who),
            "a card was offered no new alias");
}

static void attach_with_loss(struct world *world)
{
    const unsigned who = honest_card(world);
    if (!one_in(world, 3))
        card_reset(&world->cards[who]);
    attempt(world, who, 3);
}

static void guess(struct world *world)
{
    const struct card_state *card = &world->cards[honest_card(world)].state;
    const struct imsi guesses[] = {
        imsi_complete(world->network->state.site.pool, below(world, POOL)), card->active,
        card->next};
    struct resync junk;
    rng_fill(&world->network->rng, (uint8_t *)&junk, sizeof junk);
    const struct imsi alias = guesses[below(world, COUNT_OF(guesses))];
    request(world, alias, one_in(world, 5) ? &junk : NULL);
}

static void ask_for_a_permanent_imsi(struct world *world)
{
    struct vector vector;
    struct auth_answer answer = {&vector, 0};
    const struct auth_request request = {.identity = world->imsis[below(world, CARDS)], .count = 1};
    require(world, home_authenticate(world->home, &request, &answer) == OUTCOME_UNKNOWN_USER,
            "a permanent IMSI was confirmed");
}

static void replay_challenge(struct world *world)
{
    const struct issued issued = world->issued[saved_index(world, world->issued_count)];
    unsigned who = honest_card(world);
    for (unsigned other = 1; other < CARDS; other++)
        if (imsi_equal(world->cards[other].state.active, issued.alias))
            who = other;
    world->seen.replays_accepted += deliver(world, who, &issued).verdict == CARD_ACCEPTED;
    if (issued.era == world->era && issued.holder.packed && one_in(world, 8))
        check_ledger(world, &issued);
}

static void replay_token(struct world *world)
{
    if (world->overheard_count == 0)
        return;
    const struct overheard heard = world->overheard[saved_index(world, world->overheard_count)];
    request(world, heard.alias, &heard.resync);
}

/* Its owner knows its keys, so it can show any alias, and make a token for any. */
static void abuse(struct world *world)
{
    struct card *card = &world->cards[ABUSER];
    for (unsigned i = below(world, 12); i > 0; i--) {
        card_reset(card);
        if (one_in(world, 3))
            card->state.active = card->state.next =
                one_in(world, 2)
                    ? world->cards[honest_card(world)].state.next
                    : imsi_complete(world->network->state.site.pool, below(world, POOL));
        card->state.count += below(world, 1000);
        attempt(world, ABUSER, 0);
    }
    const size_t taken = world->network->state.tables[TABLE_ALIASES].count;
    const struct subscriber *abuser = state_find(&world->network->state, world->imsis[ABUSER]);
    require(world, abuser->holds.draws <= DRAWS_PER_DAY + 1, "a card drew more than its share");
    require(world, taken < POOL * 9 / 10, "the pool was drained");
    world->seen.half_full += taken >= POOL / 2;
}

static void let_time_pass(struct world *world)
{
    const int64_t last_sweep = world->network->state.site.last_sweep;
    pass_time(world->home, below(world, one_in(world, 10) ? 3 * SECONDS_PER_DAY : 7200));
    if (world->network->state.site.last_sweep != last_sweep)
        memset(world->steady, 0, sizeof world->steady);
}

static void back_up_into(struct world *world, struct saved_backup *backup)
{
    snapshot(&backup->records, &world->network->state);
    backup->ledger.size = 0;
    write_span(&backup->ledger, buffer_span(&world->network->state.ledger));
    backup->time = world->home->context.now;
}

static void back_up(struct world *world)
{
    back_up_into(world, &world->backups[below(world, BACKUPS)]);
}

/* Half of the time the live database is lost. */
static void restore(struct world *world)
{
    const struct saved_backup *backup = &world->backups[below(world, BACKUPS)];
    struct state *state = &world->network->state;
    struct state *live = allocate(1, sizeof *live);
    *live = *state;
    memset(state, 0, sizeof *state);
    assert_true(state_apply(state, buffer_span(&backup->records)));
    write_span(&state->ledger, buffer_span(&backup->ledger));
    home_ready_restored(world->home, one_in(world, 2) ? live : NULL,
                        world->home->context.now - backup->time);
    state_clear(live);
    free(live);
    memset(world->steady, 0, sizeof world->steady);
    world->era++;
    world->seen.restores++;
}

static const struct {
    void (*happen)(struct world *world);
    unsigned per_thousand;
} events[] = {
    {attach_undisturbed, 170},
    {attach_with_loss, 170},
    {guess, 200},
    {replay_challenge, 200},
    {replay_token, 150},
    {abuse, 30},
    {let_time_pass, 60},
    {ask_for_a_permanent_imsi, 15},
    {back_up, 3},
    {restore, 2},
};

static void populate(struct world *world)
{
    world->network = network_new("001019000000", world->seed);
    world->home = &world->network->home;
    world->home->context.policy.bucket_size = 4;
    world->home->context.policy.draws_per_day = DRAWS_PER_DAY;
    /* With the short quarantine cards mostly rotate; with the long one the pool is often full. */
    world->home->context.policy.quarantine = (world->seed % 2 ? 7 : 1) * SECONDS_PER_DAY;
    for (unsigned who = 0; who < CARDS; who++) {
        world->imsis[who] = imsi_complete(imsi_of("001010"), who);
        add_subscriber(world->home, world->imsis[who], SCHEME_ALIAS);
    }
    for (unsigned who = 0; who < CARDS; who++) {
        back_up_into(world, &world->backups[who % BACKUPS]);
        issue_card(&world->cards[who], world->home,
                   state_find(&world->network->state, world->imsis[who]));
    }
    guess(world);
}

static void run(struct world *world)
{
    populate(world);
    for (world->event = 0; world->event < EVENTS_PER_SEED; world->event++) {
        size_t kind = 0;
        for (unsigned roll = below(world, 1000); roll >= events[kind].per_thousand; kind++)
            roll -= events[kind].per_thousand;
        events[kind].happen(world);
    }
    for (size_t i = 0; i < BACKUPS; i++) {
        buffer_free(&world->backups[i].records);
        buffer_free(&world->backups[i].ledger);
    }
    map_clear(&world->tokens);
    network_free(world->network);
}

TEST(the_promises_hold)
{
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        struct world *world = allocate(1, sizeof *world);
        world->seed = seed;
        run(world);
        const struct coverage seen = world->seen;
        free(world);
        print_message("seed %ju: %u attaches, %u recoveries, %u collisions, %u replays accepted, "
                      "%u restores, %u times half full, %u ledger checks\n",
                      (uintmax_t)seed, seen.attaches, seen.recoveries, seen.collisions,
                      seen.replays_accepted, seen.restores, seen.half_full, seen.ledger_checks);
        assert_true(seen.recoveries > 100 && seen.collisions > 10 && seen.replays_accepted > 100);
        assert_true(seen.restores > 20 && seen.ledger_checks > 100);
        assert_true(seen.half_full > 10 || seed % 2 == 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_promises_hold)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
