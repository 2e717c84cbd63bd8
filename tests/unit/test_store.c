/* Both stores, with several handles on one site as several processes would have. */
#include "support.h"

#include <libpq-fe.h>
#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/memory.h"
#include "home/site.h"
#include "scheme/pool.h"
#include "state/ledger.h"
#include "state/sessions.h"
#include "store/access.h"
#include "store/audit.h"

/* A server gives a lock back a moment after it was asked to. */
enum { HANDLES = 3, PATIENCE_MS = 50, REMOTE_PATIENCE_MS = 1000 };

/* A URL, or empty for SQLite. */
static const char *database = "";

static void run_sql(const char *sql)
{
    PGconn *connection = PQconnectdb(database);
    PGresult *result = PQexec(connection, sql);
    assert_string_equal(PQresultErrorMessage(result), "");
    PQclear(result);
    PQfinish(connection);
}

struct scene {
    char *directory;
    struct open_site sites[HANDLES];
};

static void open_handle(struct scene *scene, size_t index, uint64_t seed)
{
    assert_works(site_open(&scene->sites[index], scene->directory,
                           *database ? REMOTE_PATIENCE_MS : PATIENCE_MS, error));
    rng_seed(&scene->sites[index].rng, seed);
}

static int set_up(void **state)
{
    struct scene *scene = allocate(1, sizeof *scene);
    scene->directory = scratch_site();
    if (*database) {
        struct site_plan plan = {.pool = imsi_of("001019"), .database = database};
        plmn_parse(&plan.plmn, "00101");
        scratch_remove(format_text("%s", scene->directory));
        run_sql(
            "SET client_min_messages = error; DROP SCHEMA public CASCADE; CREATE SCHEMA public");
        assert_works(site_make(scene->directory, &plan, error));
    }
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
        const uint64_t trimmed = site->store->head.trimmed;
        assert_works(store_commit(site->store, error));
        /* No one commit pays for deleting what a pass has folded. */
        assert_in_range(site->store->head.trimmed - trimmed, 0, 30);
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

static void a_handle_begins_at_once_only_on_sqlite_and_if_nobody_else_has_written(void **state)
{
    struct scene *scene = *state;
    struct store *ours = scene->sites[0].store;
    struct open_site *other = &scene->sites[1];
    assert_false(store_begin_at_once(ours));
    assert_works(store_refresh(ours, error));
    assert_int_equal(store_begin_at_once(ours), !*database);
    store_abandon(ours);

    assert_works(site_begin(other, error));
    assert_false(store_begin_at_once(ours));
    add_subscriber(&other->home, nth(1), SCHEME_PLAIN);
    assert_works(store_commit(other->store, error));
    assert_false(store_begin_at_once(ours));
    assert_works(site_begin(other, error) && store_commit(other->store, error));
    assert_works(store_begin(ours, error));
    assert_non_null(state_find(&ours->state, nth(1)));
    store_abandon(ours);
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

static bool commit_on_a_lost_connection(struct store *store)
{
    struct error ignored;
    run_sql("SELECT pg_terminate_backend(pid, 60000) FROM pg_locks "
            "WHERE relation = 'akalias_format'::regclass AND mode = 'ExclusiveLock'");
    return store_commit(store, &ignored);
}

static void a_failed_commit_is_made_good_or_forgotten(void **state)
{
    struct open_site *sites = ((struct scene *)*state)->sites;
    for (uint64_t overtaken = 0; overtaken <= 1; overtaken++) {
        assert_works(site_begin(&sites[0], error));
        add_subscriber(&sites[0].home, nth(overtaken), SCHEME_PLAIN);
        assert_false(
            (*database ? commit_on_a_lost_connection : commit_on_a_full_disk)(sites[0].store));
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

/* Removes a row, or puts the one that was last written in its place. */
static void tamper(struct store *store, enum space space, int64_t key, bool replace)
{
    assert_works(store_enter(store, ROWS_WRITE, error));
    struct rows *rows = store->vault.rows;
    assert_works(replace ? rows_put(rows, space, key, buffer_span(&store->vault.sealed), error)
                         : rows_delete(rows, space, (struct key_range){key, key}, error));
    assert_works(rows_commit(rows, error));
    store_leave(store);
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
    tamper(store, SPACE_JOURNAL, middle, false);
    assert_false(store_refresh(sites[1].store, &damage));
    assert_non_null(strstr(damage.text, "rows are missing"));
    tamper(store, SPACE_JOURNAL, middle, true);
    assert_false(store_refresh(sites[1].store, &damage));
    assert_non_null(strstr(damage.text, "not as it was written"));
}

static bool expect_own_number(void *context, int64_t key, struct span entry, struct error *error)
{
    (void)error;
    assert_int_equal(load_be(entry.data, entry.size), key);
    assert_int_equal(key, (*(int64_t *)context)++);
    return true;
}

static void the_audit_log_is_in_order_and_shows_a_gap(void **state)
{
    struct open_site *sites = ((struct scene *)*state)->sites;
    struct error damage;
    assert_works(store_refresh(sites[2].store, error));
    const uint64_t epoch = sites[2].store->state.epoch;
    for (uint64_t number = 1; number <= 100; number++) {
        uint8_t entry[8];
        store_be(entry, sizeof entry, number);
        assert_works(audit_append(sites[number % 2].store, &SPAN_OF(entry), 1, error));
    }
    int64_t next = 7;
    assert_works(audit_read(sites[2].store, 7, 80, expect_own_number, &next, error));
    assert_int_equal(next, 87);
    assert_works(audit_read(sites[2].store, 87, UINT64_MAX, expect_own_number, &next, error));
    assert_int_equal(next, 101);
    assert_works(store_refresh(sites[2].store, error));
    assert_int_equal(sites[2].store->state.epoch, epoch);

    tamper(sites[0].store, SPACE_AUDIT, 100, false);
    assert_false(audit_read(sites[2].store, 1, UINT64_MAX, accept_row, NULL, &damage));
    assert_non_null(strstr(damage.text, "missing"));
    tamper(sites[0].store, SPACE_META, META_AUDIT_COUNT, false);
    assert_false(
        audit_append(sites[1].store, (struct span[]){span_of_text("over the first")}, 1, &damage));
}

enum { SESSION_LIMIT = 500, SESSION_SIZE = 1001, SESSIONS_PER_COMMIT = 100, SESSION_COMMITS = 40 };

/* Session n is all n's lowest byte, is made at time n, and is ended at once if n ends in 0. */
static void make_sessions(struct scene *scene, struct sessions *tables)
{
    for (uint64_t number = 1, commit = 0; commit < SESSION_COMMITS; commit++) {
        struct open_site *site = &scene->sites[commit % 2];
        struct sessions *table = &tables[commit % 2];
        assert_works(site_begin(site, error));
        for (size_t i = 0; i < SESSIONS_PER_COMMIT; i++, number++) {
            memset(session_add(table, &site->store->state, 2 * number, SESSION_SIZE, number),
                   (uint8_t)number, SESSION_SIZE);
            session_save(table, &site->store->state, 2 * number);
            if (number % 10 == 0)
                session_end(table, &site->store->state, 2 * number);
        }
        assert_true((site->store->state.changes.size > 0) == (*database != 0));
        assert_works(store_commit(site->store, error));
    }
}

static void sessions_are_shared_only_on_postgres_and_stay_bounded(void **state)
{
    enum { LAST = SESSIONS_PER_COMMIT * SESSION_COMMITS, LIFETIME = 1000 };
    struct scene *scene = *state;
    struct sessions *tables = allocate(HANDLES, sizeof *tables);
    struct state *late = &scene->sites[2].store->state;
    for (size_t i = 0; i < HANDLES; i++)
        tables[i].local = (struct expiring){.limit = SESSION_LIMIT, .lifetime = LIFETIME};
    make_sessions(scene, tables);
    assert_works(site_begin(&scene->sites[2], error));
    assert_true(!*database || scene->sites[2].store->head.trimmed > SESSION_COMMITS / 2);

    /* The newest are there. Once they expire oldest first, so does a handle that loaded pages. */
    for (uint64_t now = LAST; now <= LAST + 800; now += 800) {
        size_t kept = 0;
        sessions_drop_old(&tables[2], late, now);
        for (uint64_t number = LAST; number > 0; number--) {
            const uint8_t *bytes = session_find(&tables[2], late, 2 * number, SESSION_SIZE, LAST);
            const bool due =
                *database && number % 10 && kept < SESSION_LIMIT - 1 && now - number <= LIFETIME;
            assert_int_equal(bytes != NULL, due);
            assert_true(!bytes ||
                        (bytes[0] == (uint8_t)number && bytes[SESSION_SIZE - 1] == bytes[0]));
            kept += due;
        }
    }
    for (size_t i = 0; i < HANDLES; i++)
        sessions_close(&tables[i]);
    free(tables);
}

static void add_and_commit(struct open_site *site, uint64_t number)
{
    assert_works(site_begin(site, error));
    add_subscriber(&site->home, nth(number), SCHEME_PLAIN);
    assert_works(store_commit(site->store, error));
}

static void a_new_connection_loads_afresh_only_after_another_history(void **state)
{
    struct open_site *sites = ((struct scene *)*state)->sites;
    struct store *store = sites[0].store;
    add_and_commit(&sites[0], 1);
    add_and_commit(&sites[1], 2);
    const uint64_t epoch = store->state.epoch;
    store_disconnect(store);
    assert_works(store_refresh(store, error));
    assert_int_equal(store->state.epoch, epoch);

    /* As a standby would be that missed one commit, and then took two others. */
    struct head before = store->head;
    add_and_commit(&sites[0], 3);
    tamper(sites[2].store, SPACE_JOURNAL, (int64_t)store->head.last, false);
    assert_works(store_enter(sites[2].store, ROWS_WRITE, error) &&
                 vault_commit(&sites[2].store->vault, &before, error));
    store_leave(sites[2].store);
    add_and_commit(&sites[2], 4);
    add_and_commit(&sites[2], 5);
    store_disconnect(store);
    assert_works(store_refresh(store, error));
    assert_null(state_find(&store->state, nth(3)));
    assert_same_state(&store->state, &sites[2].store->state);
}

static void a_commit_that_was_kept_but_not_confirmed_costs_no_load(void **state)
{
    struct open_site *sites = ((struct scene *)*state)->sites;
    struct store *store = sites[0].store;
    struct error doubt;
    for (uint64_t overtaken = 0; overtaken <= 1; overtaken++) {
        assert_works(store_refresh(store, error));
        const uint64_t epoch = store->state.epoch;
        add_and_commit(&sites[0], 10 + overtaken);
        run_sql("CREATE FUNCTION warn() RETURNS trigger LANGUAGE plpgsql AS "
                "$$ BEGIN RAISE WARNING 'only here'; RETURN NEW; END $$;"
                "CREATE CONSTRAINT TRIGGER warn AFTER INSERT ON akalias_journal INITIALLY DEFERRED "
                "FOR EACH ROW EXECUTE FUNCTION warn()");
        assert_works(site_begin(&sites[0], error));
        add_subscriber(&sites[0].home, nth(overtaken), SCHEME_PLAIN);
        assert_false(store_commit(store, &doubt));
        assert_non_null(strstr(doubt.text, "only here"));
        run_sql("SET client_min_messages = error; DROP FUNCTION warn CASCADE");
        if (overtaken)
            add_and_commit(&sites[1], 100);
        add_and_commit(&sites[0], 20 + overtaken);
        assert_int_equal(store->state.epoch, epoch);
        assert_works(store_refresh(sites[2].store, error));
        assert_same_state(&store->state, &sites[2].store->state);
    }
}

#define SCENE(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        SCENE(every_handle_sees_the_same_while_the_journal_is_folded),
        SCENE(the_ledger_answers_across_its_runs),
        SCENE(one_handle_writes_at_a_time),
        SCENE(a_handle_begins_at_once_only_on_sqlite_and_if_nobody_else_has_written),
        SCENE(a_failed_commit_is_made_good_or_forgotten),
        SCENE(a_missing_or_moved_row_is_noticed),
        SCENE(the_audit_log_is_in_order_and_shows_a_gap),
        SCENE(sessions_are_shared_only_on_postgres_and_stay_bounded),
        SCENE(a_new_connection_loads_afresh_only_after_another_history),
    };
    const struct CMUnitTest remote_tests[] = {
        SCENE(a_commit_that_was_kept_but_not_confirmed_costs_no_load),
    };
    /* The tests empty the database, so they take only one that was started for them. */
    const char *url = argc > 1 ? getenv("AKALIAS_TEST_DATABASE") : NULL;
    if (!url)
        return execlp("python3", "python3", "-B", TEST_DATA "/../system/pg_server.py", argv[0],
                      "started", NULL);
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    database = url;
    puts(*url ? "On PostgreSQL:" : "PostgreSQL is missing, so its tests are skipped");
    if (*url)
        failures += cmocka_run_group_tests(tests, NULL, NULL) +
                    cmocka_run_group_tests(remote_tests, NULL, NULL);
    return failures;
}
