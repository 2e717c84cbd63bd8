/* Syncs fail and the disk fills. Service must resume without a restart, and survive a power cut. */
#include <sqlite3.h>
#include <unistd.h>

#include "base/memory.h"
#include "disk.h"
#include "scene.h"

enum { PHONES = 16, MANY_PHONES = 1024, PATTERN_BITS = 5, FULL_DISKS_PER_SITE = 15 };

/* Answers must come again before the store has been tried this often. */
static void serve_until_answered(struct scene *scene, unsigned tries)
{
    while (!scene_serve(scene, PHONES))
        assert_true(--tries > 0);
}

static void assert_durable(struct scene *scene)
{
    disk_cut();
    scene_audit_cuts(scene);
    assert_kept(&scene->witness, scene->broken_by_cuts);
}

static void fail_syncs(uint64_t pattern, enum lost_pages fate, bool restart, uint64_t seed)
{
    struct scene *scene = scene_new(PHONES, seed);
    assert_true(scene_serve(scene, PHONES));
    disk_set((struct disk_faults){
        .cuts_per_sync = scaled(1, 0) > 0, .failing_syncs = pattern, .lost_pages = fate});
    assert_false(scene_serve(scene, PHONES));
    if (restart) { /* with a command in between that only reads */
        site_close(&scene->site);
        scene_open(scene);
        assert_works(store_refresh(scene->site.store, error));
        site_close(&scene->site);
        scene_open(scene);
    }
    for (unsigned batch = 0; batch < 3; batch++) {
        serve_until_answered(scene, PATTERN_BITS);
        assert_durable(scene);
    }
    scene_free(scene);
}

TEST(syncs_fail_in_every_pattern)
{
    const unsigned rounds = scaled(3, 3);
    for (uint64_t round = 0; round < rounds; round++)
        for (uint64_t pattern = 1; pattern < 1 << PATTERN_BITS; pattern += 2)
            fail_syncs(pattern,
                       round < EITHER_BY_CHANCE ? (enum lost_pages)round : EITHER_BY_CHANCE,
                       (round + pattern / 4) % 2, fault_seed() << 32 | round << 8 | pattern);
    print_message("%u outages\n", rounds << (PATTERN_BITS - 1));
}

static void serve_until_checkpoints(struct scene *scene, unsigned more)
{
    const unsigned goal = disk_counts().checkpoints + more;
    for (unsigned batch = 0; disk_counts().checkpoints < goal; batch++) {
        assert_in_range(batch, 0, 2000);
        scene_serve(scene, MANY_PHONES);
    }
}

TEST(the_sync_of_a_checkpoint_fails)
{
    struct scene *scene = scene_new(MANY_PHONES, fault_seed());
    disk_set((struct disk_faults){.failing_checkpoints = 2, .lost_pages = EITHER_BY_CHANCE});
    serve_until_checkpoints(scene, 3);
    serve_until_answered(scene, 2);
    assert_durable(scene);
    scene_free(scene);
}

/* A reader, such as a backup, makes a checkpoint stop short. SQLite does not sync such a one. */
TEST(the_sync_fails_after_a_checkpoint_that_stopped_short)
{
    struct scene *scene = scene_new(MANY_PHONES, fault_seed());
    char *path = format_text("%s/" DATABASE_FILE, scene->directory);
    sqlite3 *reader = NULL;
    sqlite3 *checkpointer = NULL;
    const char *const read = "SELECT count(*) FROM sqlite_master";
    assert_true(scene_serve(scene, MANY_PHONES));
    assert_int_equal(sqlite3_open(path, &reader) | sqlite3_open(path, &checkpointer), SQLITE_OK);
    assert_int_equal(sqlite3_exec(reader, "BEGIN", NULL, NULL, NULL), SQLITE_OK);
    assert_int_equal(sqlite3_exec(reader, read, NULL, NULL, NULL), SQLITE_OK);
    assert_true(scene_serve(scene, MANY_PHONES));
    sqlite3_exec(checkpointer, "PRAGMA wal_checkpoint", NULL, NULL, NULL);
    sqlite3_close(reader);
    sqlite3_close(checkpointer);
    free(path);

    disk_set((struct disk_faults){.failing_checkpoints = 1, .lost_pages = ARE_EVICTED});
    serve_until_checkpoints(scene, 2);
    serve_until_answered(scene, 2);
    assert_durable(scene);
    scene_free(scene);
}

static void fill_the_disk(uint64_t seed)
{
    struct scene *scene = scene_new(PHONES, seed);
    for (unsigned round = 0; round < FULL_DISKS_PER_SITE; round++) {
        disk_set(
            (struct disk_faults){.limited = true, .room = (int64_t)rng_below(&scene->rng, 60000)});
        for (unsigned batch = 0, refused = 0; refused < 2; batch++) {
            assert_in_range(batch, 0, 20000);
            refused += !scene_serve(scene, PHONES);
        }
        assert_durable(scene);
        disk_set((struct disk_faults){0});
        assert_true(scene_serve(scene, PHONES));
        assert_durable(scene);
    }
    scene_free(scene);
}

TEST(the_disk_fills_at_any_byte)
{
    const unsigned sites = scaled(3, 1);
    for (uint64_t site = 0; site < sites; site++)
        fill_the_disk(fault_seed() << 32 | site);
    print_message("%u full disks\n", sites * FULL_DISKS_PER_SITE);
}

/* An empty database in the meantime would answer "unknown subscriber", which is final. */
TEST(a_restore_that_runs_out_of_room_leaves_all_or_nothing)
{
    for (unsigned lost = 0; lost <= 1; lost++) {
        struct scene *scene = scene_new(MANY_PHONES, fault_seed());
        char *path = format_text("%s/" DATABASE_FILE, scene->directory);
        struct error why;
        scene_back_up(scene);
        assert_true(scene_serve(scene, MANY_PHONES));
        site_close(&scene->site);
        assert_true(!lost || unlink(path) == 0);
        int64_t room = 0;
        for (bool restored = false; !restored; room = 2 * room + 10000) {
            assert_in_range(room, 0, 1 << 30);
            disk_watch(scene->directory, fault_seed());
            disk_set((struct disk_faults){.limited = true, .room = room});
            restored = scene_restore(scene, &why);
            disk_set((struct disk_faults){0});
            const unsigned broken = witness_audit(&scene->witness, scene->directory);
            assert_kept(&scene->witness, lost && !restored ? broken & ~UNREADABLE : broken);
        }
        assert_true(room > 10000);
        free(path);
        scene_free(scene);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(syncs_fail_in_every_pattern),
        cmocka_unit_test(the_sync_of_a_checkpoint_fails),
        cmocka_unit_test(the_sync_fails_after_a_checkpoint_that_stopped_short),
        cmocka_unit_test(the_disk_fills_at_any_byte),
        cmocka_unit_test(a_restore_that_runs_out_of_room_leaves_all_or_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
