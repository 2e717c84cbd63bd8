/* Edits that find a subscriber's aliases a part of the pool at a time. */
#include "scheme/pool.h"
#include "support.h"

enum { OTHERS_ALIASES = 200000, OWN_ALIASES = 200 };

struct crowd {
    struct network *network;
    struct subscriber *subscriber;
    struct alias_search search;
};

static void rotate(struct crowd *crowd, unsigned times)
{
    struct scheme_context *context = &crowd->network->home.context;
    while (times-- > 0) {
        pool_replace(context, crowd->subscriber, &crowd->subscriber->holds.next);
        crowd->subscriber->holds.next = pool_draw(context, crowd->subscriber, DRAW_TO_SERVE);
    }
}

static struct crowd gather(void)
{
    struct network *network = network_new("001019", 1);
    struct home *home = &network->home;
    const struct subscriber *other = add_subscriber(home, imsi_of("001010000000001"), SCHEME_ALIAS);
    struct crowd crowd = {.network = network,
                          .subscriber =
                              add_subscriber(home, imsi_of("001010000000002"), SCHEME_ALIAS)};
    for (uint64_t number = 0; number < OTHERS_ALIASES; number++)
        pool_claim(&home->context, other, imsi_complete(network->state.site.pool, number));
    rotate(&crowd, OWN_ALIASES);
    return crowd;
}

static bool step(struct crowd *crowd)
{
    return alias_search_step(&crowd->search, &crowd->network->state, crowd->subscriber);
}

static void count_held(void *count, struct map_entry entry)
{
    *(size_t *)count += lease_unpack(entry.value).held;
}

/* Says whether the edit had to read the whole pool. */
static bool remove_and_check(struct crowd *crowd)
{
    struct edit edit = {.home = &crowd->network->home, .search = &crowd->search};
    size_t held = 0;
    edit_remove(&edit, crowd->subscriber);
    edit_finish(&edit);
    map_visit(&crowd->network->state.tables[TABLE_ALIASES], count_held, &held);
    assert_int_equal(held, OTHERS_ALIASES);
    alias_search_free(&crowd->search);
    network_free(crowd->network);
    return edit.beyond_search;
}

TEST(a_search_in_steps_finds_every_alias)
{
    struct crowd crowd = gather();
    assert_true(step(&crowd));
    while (step(&crowd))
        continue;
    assert_int_equal(crowd.search.count, OWN_ALIASES);
    assert_false(remove_and_check(&crowd));
}

TEST(aliases_that_are_drawn_during_the_search_end_too)
{
    struct crowd crowd = gather();
    assert_true(step(&crowd));
    rotate(&crowd, 20);
    while (step(&crowd))
        continue;
    assert_true(remove_and_check(&crowd));
}

TEST(and_so_do_those_that_are_drawn_after_it)
{
    struct crowd crowd = gather();
    while (step(&crowd))
        continue;
    rotate(&crowd, 1);
    assert_true(remove_and_check(&crowd));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_search_in_steps_finds_every_alias),
        cmocka_unit_test(aliases_that_are_drawn_during_the_search_end_too),
        cmocka_unit_test(and_so_do_those_that_are_drawn_after_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
