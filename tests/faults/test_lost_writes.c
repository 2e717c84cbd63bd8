/* The power fails at every sync, and what was not synced is lost or torn. */
#include "disk.h"
#include "scene.h"

enum { MANY_PHONES = 2048, FEW_PHONES = 64 };

static struct disk_faults cuts(void)
{
    const unsigned count = scaled(2, 1);
    return (struct disk_faults){.cuts_per_sync = count < 10 ? count : 10};
}

static void finish(struct scene *scene)
{
    disk_cut();
    scene_audit_cuts(scene);
    assert_kept(&scene->witness, scene->broken_by_cuts);
    const struct disk_counts counts = disk_counts();
    print_message("%u syncs, %u of them in checkpoints; %u power cuts\n", counts.syncs,
                  counts.checkpoints, counts.cuts);
    scene_free(scene);
}

/* The aliases of one more batch must outlast the forgetting of all that ended before it. */
static void prune(struct scene *scene)
{
    scene->witness.sighting_count = 0;
    assert_true(scene_serve(scene, MANY_PHONES));
    scene->forget_before = scene->now;
    do
        assert_true(scene_serve(scene, FEW_PHONES));
    while (scene->site.store->pruning.shards_left > 0);
}

TEST(in_commits_checkpoints_folding_sorting_and_pruning)
{
    struct scene *scene = scene_new(MANY_PHONES, fault_seed());
    const struct head *head = &scene->site.store->head; /* only to see how far it has got */
    const uint64_t trimmed = head->trimmed;
    disk_set(cuts());
    for (unsigned batch = 0, beyond = 0; beyond < 2; batch++) {
        assert_in_range(batch, 0, 500);
        assert_true(scene_serve(scene, batch % 8 ? MANY_PHONES : 1));
        assert_kept(&scene->witness, scene->broken_by_cuts);
        beyond += head->trimmed > trimmed && head->ledger_runs > 0 && disk_counts().checkpoints > 0;
    }
    prune(scene);
    finish(scene);
}

TEST(in_stopping_and_starting)
{
    struct scene *scene = scene_new(FEW_PHONES, fault_seed());
    disk_set(cuts());
    for (unsigned round = 0; round < 8; round++) {
        for (unsigned batch = 0; batch < 3; batch++)
            assert_true(scene_serve(scene, 1 + rng_below(&scene->rng, FEW_PHONES)));
        site_close(&scene->site);
        scene_open(scene);
    }
    finish(scene);
}

TEST(in_a_restore)
{
    struct scene *scene = scene_new(FEW_PHONES, fault_seed());
    for (unsigned round = 0; round < 6; round++) {
        const bool beside_a_server = round % 2;
        disk_set((struct disk_faults){0});
        scene_back_up(scene);
        for (unsigned batch = 0; batch < 5; batch++)
            assert_true(scene_serve(scene, FEW_PHONES));
        disk_set(cuts());
        if (!beside_a_server)
            site_close(&scene->site);
        assert_works(scene_restore(scene, error));
        if (!beside_a_server)
            scene_open(scene);
        for (unsigned batch = 0; batch < 3; batch++)
            assert_true(scene_serve(scene, FEW_PHONES));
    }
    finish(scene);
}

/* The controls: each of the three checks can fail. */
TEST(a_disk_that_lies_about_syncs_is_caught)
{
    struct scene *scene = scene_new(FEW_PHONES, fault_seed());
    disk_set((struct disk_faults){.cuts_per_sync = 5, .lies = true});
    assert_true(scene_serve(scene, FEW_PHONES));
    assert_int_equal(scene->broken_by_cuts, 0); /* nothing had been answered yet */
    assert_true(scene_serve(scene, FEW_PHONES));
    assert_int_equal(scene->broken_by_cuts, SQN_REPEATED | ALIAS_MISSING);
    scene_free(scene);
}

TEST(a_lie_that_loses_subscribers_is_caught)
{
    struct scene *scene = scene_new(1, fault_seed());
    disk_set((struct disk_faults){.lies = true});
    witness_free(&scene->witness);
    assert_works(site_begin(&scene->site, error));
    witness_enrol(&scene->witness, &scene->site.home, FEW_PHONES);
    assert_works(store_commit(scene->site.store, error));
    disk_cut();
    scene_audit_cuts(scene);
    assert_true(scene->broken_by_cuts & LOCKED_OUT);
    scene_free(scene);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(in_commits_checkpoints_folding_sorting_and_pruning),
        cmocka_unit_test(in_stopping_and_starting),
        cmocka_unit_test(in_a_restore),
        cmocka_unit_test(a_disk_that_lies_about_syncs_is_caught),
        cmocka_unit_test(a_lie_that_loses_subscribers_is_caught),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
