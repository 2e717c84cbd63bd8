/* The store, with several handles on one directory as several processes would have. */
#include "support.h"

#include <signal.h>
#include <sys/resource.h>

#include "base/clock.h"
#include "base/memory.h"
#include "home/site.h"
#include "scheme/pool.h"
#include "state/ledger.h"

enum { HANDLES = 3, PATIENCE_MS = 50 };

struct scene {
    char *directory;
    struct open_site sites[HANDLES];
};

static void open_handle(struct scene *scene, size_t index, uint64_t seed)
{
    assert_works(site_open(&scene->sites[index], scene->directory, PATIENCE_MS, error));
    rng_seed(&scene->sites[index].rng, seed);
}

static int set_up(void **state)
{
    struct scene *scene = allocate(1, sizeof *scene);
    scene->directory = scratch_site();
    for (size_t i = 0; i < HANDLES; i++)
        open_handle(scene, i, i);
    *state = scene;
    return 0;
}

static int tear_down(void **state)
{
    struct scene *scene = *state;
    for (size_t i = 0; i < HANDLES; i++)
        site_close(&scene->sites[i]);
    scratch_remove(scene->directory);
    free(scene);
    return 0;
}

static struct imsi nth(uint64_t number)
{
    return imsi_complete(imsi_of("001010"), number);
}

static void compare_entry(void *context, struct map_entry entry)
{
    const uint64_t *value = map_get(context, entry.key);
    assert_true(value && *value == entry.value);
}

static void assert_same_state(struct state *a, struct state *b)
{
    assert_int_equal(a->slot_by_imsi.count, b->slot_by_imsi.count);
    for (uint32_t slot = 0; slot < a->slot_count; slot++) {
        const struct subscriber *one = state_slot(a, slot);
        const struct subscriber *other = one ? state_find(b, one->imsi) : NULL;
        if (!one)
            continue;
        assert_true(other && other->slot == slot && other->sqn.value == one->sqn.value &&
                    subscriber_same_keys(one, other));
        assert_memory_equal(&one->holds, &other->holds, sizeof one->holds);
    }
    for (size_t table = 0; table < TABLE_COUNT; table++) {
        assert_int_equal(a->tables[table].count, b->tables[table].count);
        map_visit(&a->tables[table], compare_entry, &b->tables[table]);
    }
    assert_int_equal(state_bucket(a, 0).count, state_bucket(b, 0).count);
}

static void change_at_random(struct home *home)
{
    struct rng *rng = home->context.rng;
    const struct imsi imsi = nth(rng_below(rng, 3000));
    struct subscriber *subscriber = state_find(home->context.state, imsi);
    struct card card;
    if (!subscriber) {
        subscriber = add_subscriber(home, imsi, imsi.packed % 2 ? SCHEME_ALIAS : SCHEME_PLAIN);
        issue_card(&card, home, subscriber);
    } else if (rng_below(rng, 200) == 0) {
        struct edit edit = {.home = home};
        edit_remove(&edit, subscriber);
        edit_finish(&edit);
    } else {
        ask_vector(home, subscriber->holds.next.packed ? subscriber->holds.next : imsi, 0, NULL);
    }
}

static void every_handle_sees_the_same_while_the_journal_is_folded(void **state)
{
    struct scene *scene = *state;
    for (unsigned commit = 1; commit <= 600; commit++) {
        /* The last handle is seldom used, so it falls behind the trimmed journal. */
        struct open_site *site = &scene->sites[commit % 250 == 0 ? 2 : commit / 3 % 2];
        assert_works(site_begin(site, error));
        for (unsigned i = 0; i < 150; i++)
            change_at_random(&site->home);
        assert_works(store_commit(site->store, error));
        if (commit % 20 != 0)
            continue;
        struct open_site *fresh = allocate(1, sizeof *fresh);
        assert_works(site_open(fresh, scene->directory, PATIENCE_MS, error));
        assert_works(store_refresh(fresh->store, error));
        assert_same_state(&site->store->state, &fresh->store->state);
        site_close(fresh);
        free(fresh);
    }
    const struct head *head = &scene->sites[0].store->head;
    assert_true(head->trimmed > 250);
    assert_true(head->last - head->trimmed < 300);
}

static void the_ledger_answers_across_its_runs(void **state)
{
    struct open_site *site = &((struct scene *)*state)->sites[0];
    enum { ROUNDS = 5, PER_ROUND = 30000 };
    for (uint64_t round = 0; round < ROUNDS; round++) {
        assert_works(site_begin(site, error));
        for (uint64_t i = 0; i < PER_ROUND; i++)
            ledger_write(&site->store->state.ledger,
                         (struct ledger_entry){imsi_complete(imsi_of("001019"), i),
                                               round % 2 ? (struct imsi){0} : nth(round + i),
                                               (int64_t)(SOME_TIME + 100 * round)});
        state_pad(&site->store->state);
        assert_works(store_commit(site->store, error));
    }
    assert_true(site->store->head.ledger_runs > 0 && site->store->head.recent_rows > 0);

    const struct {
        int64_t at;
        struct imsi holder;
    } cases[] = {{SOME_TIME - 1, {0}},       {SOME_TIME, nth(7)},       {SOME_TIME + 100, nth(7)},
                 {SOME_TIME + 101, {0}},     {SOME_TIME + 250, nth(9)}, {SOME_TIME + 350, {0}},
                 {SOME_TIME + 999, nth(11)}, {LEDGER_LAST, nth(11)}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct ledger_query query = {.at = cases[i].at};
        ledger_ask(&query, imsi_of("001019000000007"));
        assert_works(store_consult_ledger(site->store, &query, error));
        assert_int_equal(query.answers[0].holder.packed, cases[i].holder.packed);
        ledger_query_free(&query);
    }
}

static void one_handle_writes_at_a_time(void **state)
{
    struct open_site *sites = ((struct scene *)*state)->sites;
    struct error refusal;
    assert_works(site_begin(&sites[0], error));
    add_subscriber(&sites[0].home, nth(1), SCHEME_PLAIN);
    assert_false(site_begin(&sites[1], &refusal));
    assert_non_null(strstr(refusal.text, "locked"));
    store_abandon(sites[0].store);
    assert_works(site_begin(&sites[1], error));
    assert_works(store_refresh(sites[0].store, error));
    assert_null(state_find(&sites[0].store->state, nth(1)));
}

static bool commit_on_a_full_disk(struct store *store)
{
    struct rlimit usual;
    struct error ignored;
    signal(SIGXFSZ, SIG_IGN);
    getrlimit(RLIMIT_FSIZE, &usual);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){1, usual.rlim_max});
    const bool committed = store_commit(store, &ignored);
    setrlimit(RLIMIT_FSIZE, &usual);
    return committed;
}

static void a_failed_commit_is_made_good_or_forgotten(void **state)
{
    struct open_site *sites = ((struct scene *)*state)->sites;
    for (uint64_t overtaken = 0; overtaken <= 1; overtaken++) {
        assert_works(site_begin(&sites[0], error));
        add_subscriber(&sites[0].home, nth(overtaken), SCHEME_PLAIN);
        assert_false(commit_on_a_full_disk(sites[0].store));
        if (overtaken) {
            assert_works(site_begin(&sites[1], error));
            add_subscriber(&sites[1].home, nth(100), SCHEME_PLAIN);
            assert_works(store_commit(sites[1].store, error));
        }
        assert_works(site_begin(&sites[0], error));
        assert_works(store_commit(sites[0].store, error));
        assert_works(store_refresh(sites[2].store, error));
        assert_same_state(&sites[0].store->state, &sites[2].store->state);
        assert_int_equal(state_find(&sites[2].store->state, nth(overtaken)) != NULL, !overtaken);
    }
}

static void a_missing_or_moved_row_is_noticed(void **state)
{
    struct open_site *sites = ((struct scene *)*state)->sites;
    struct store *store = sites[0].store;
    struct error damage;
    for (uint64_t i = 0; i < 3; i++) {
        assert_works(site_begin(&sites[0], error));
        add_subscriber(&sites[0].home, nth(i), SCHEME_PLAIN);
        assert_works(store_commit(store, error));
    }
    const int64_t middle = (int64_t)store->head.last - 1;
    assert_works(
        rows_delete(store->vault.rows, SPACE_JOURNAL, (struct key_range){middle, middle}, error));
    assert_false(store_refresh(sites[1].store, &damage));
    assert_non_null(strstr(damage.text, "rows are missing"));
    assert_works(rows_put(store->vault.rows, SPACE_JOURNAL, middle,
                          buffer_span(&store->vault.sealed), error));
    assert_false(store_refresh(sites[1].store, &damage));
    assert_non_null(strstr(damage.text, "not as it was written"));
}

#define SCENE(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCENE(every_handle_sees_the_same_while_the_journal_is_folded),
        SCENE(the_ledger_answers_across_its_runs),
        SCENE(one_handle_writes_at_a_time),
        SCENE(a_failed_commit_is_made_good_or_forgotten),
        SCENE(a_missing_or_moved_row_is_noticed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
