/*
 * The clock is wrong for a spell, and is then put right. The pool has 1,000 aliases, so each has
 * several holders in turn and the ledger's order matters.
 */
#include "base/clock.h"
#include "base/memory.h"
#include "home/clock_watch.h"
#include "scheme/pool.h"
#include "witness.h"

enum { PHONES = 12, HOUR = 3600, STEP = 6 * HOUR, YEAR = 365 * SECONDS_PER_DAY };
enum { DAYS_BEFORE = 12, DAYS_AFTER = 12, MAX_USES = 4096 };

/* An attach while the clock was right. */
struct use {
    struct sighting sighting;
    int64_t time;
};

struct story {
    struct network *network;
    struct witness witness;
    int64_t true_time;
    struct use uses[MAX_USES];
    size_t use_count;
};

/* Every phone attaches at every step. */
static void live(struct story *story, unsigned steps, int64_t clock_error)
{
    struct home *home = &story->network->home;
    for (; steps > 0; steps--) {
        story->true_time += STEP;
        pass_time(home, story->true_time + clock_error - home->context.now);
        for (size_t i = 0; i < PHONES; i++) {
            struct phone *phone = &story->witness.phones[i];
            witness_attach(&story->witness, phone, home);
            if (clock_error == 0 && phone->card.state.scheme == SCHEME_ALIAS) {
                assert_in_range(story->use_count, 0, MAX_USES - 1);
                story->uses[story->use_count++] =
                    (struct use){{phone->card.state.active, phone->imsi}, story->true_time};
            }
        }
        story->network->state.changes.size = 0;
    }
}

static void check_ledger(const struct story *story, int64_t jump)
{
    const struct span ledger = buffer_span(&story->network->state.ledger);
    struct ledger_query *query = allocate(1, sizeof *query);
    witness_ask_ledger(&story->witness, query);
    ledger_consult(query, ledger);
    assert_kept(&story->witness, witness_check_ledger(&story->witness, query));
    for (const struct use *use = story->uses; use < story->uses + story->use_count;) {
        const struct use *first = use;
        ledger_query_free(query);
        query->at = first->time;
        for (; use < story->uses + story->use_count && use->time == first->time; use++)
            ledger_ask(query, use->sighting.alias);
        ledger_consult(query, ledger);
        for (const struct use *asked = first; asked < use; asked++)
            if (!imsi_equal(query->answers[asked - first].holder, asked->sighting.holder))
                fail_msg("after a jump of %jd s, the ledger has %s for hour %jd", (intmax_t)jump,
                         query->answers[asked - first].holder.packed ? "another" : "nobody",
                         (intmax_t)(asked->time - SOME_TIME) / HOUR);
    }
    ledger_query_free(query);
    free(query);
}

/* With nobody attaching, all but each card's current and next alias must come free. */
static void check_pool_drains(struct story *story)
{
    struct home *home = &story->network->home;
    for (unsigned day = 0; day < 14; day++)
        pass_time(home, SECONDS_PER_DAY);
    assert_in_range(story->network->state.tables[TABLE_ALIASES].count, 1, 2 * PHONES);
}

static void jump_and_return(int64_t jump, unsigned steps, uint64_t seed)
{
    struct story *story = allocate(1, sizeof *story);
    story->network = network_new("001019000000", seed);
    story->true_time = SOME_TIME;
    witness_enrol(&story->witness, &story->network->home, PHONES);
    live(story, DAYS_BEFORE * 4 + (unsigned)(seed % 4), 0);
    live(story, steps, jump);
    live(story, DAYS_AFTER * 4, 0);
    check_ledger(story, jump);
    check_pool_drains(story);
    witness_free(&story->witness);
    network_free(story->network);
    free(story);
}

static void in_spells(int64_t jump)
{
    static const unsigned steps[] = {1, 5, 14, 50};
    for (uint64_t round = 0; round < scaled(4, 4); round++)
        jump_and_return(jump, steps[round % COUNT_OF(steps)], fault_seed() + round + round / 4);
}

TEST(forwards_by_years)
{
    in_spells(INT64_C(10) * YEAR);
}

TEST(forwards_beyond_32_bits)
{
    in_spells(INT64_C(100) * YEAR);
}

TEST(backwards_by_years)
{
    in_spells(INT64_C(-10) * YEAR);
}

TEST(back_to_1970)
{
    in_spells(-SOME_TIME - DAYS_BEFORE * SECONDS_PER_DAY);
}

TEST(either_way_by_hours)
{
    in_spells(INT64_C(5) * HOUR);
    in_spells(INT64_C(-5) * HOUR);
}

TEST(either_way_by_days)
{
    in_spells(INT64_C(3) * SECONDS_PER_DAY);
    in_spells(INT64_C(-3) * SECONDS_PER_DAY);
}

/* Or aliases.ledger_retention would erase every holding that has ended. */
TEST(a_clock_that_jumped_is_not_trusted_for_a_week)
{
    const int64_t week = INT64_C(7) * SECONDS_PER_DAY;
    struct clock_watch watch = {0};
    assert_true(clock_is_trusted(&watch, SOME_TIME, 100));
    assert_true(clock_is_trusted(&watch, SOME_TIME + 60, 101));
    assert_false(clock_is_trusted(&watch, SOME_TIME + YEAR, 102));
    assert_false(clock_is_trusted(&watch, SOME_TIME + YEAR + week - 1, 102 + week - 1));
    assert_true(clock_is_trusted(&watch, SOME_TIME + YEAR + week, 102 + week));
    assert_false(clock_is_trusted(&watch, SOME_TIME + week, 103 + week));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(forwards_by_years),
        cmocka_unit_test(forwards_beyond_32_bits),
        cmocka_unit_test(backwards_by_years),
        cmocka_unit_test(back_to_1970),
        cmocka_unit_test(either_way_by_hours),
        cmocka_unit_test(either_way_by_days),
        cmocka_unit_test(a_clock_that_jumped_is_not_trusted_for_a_week),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
