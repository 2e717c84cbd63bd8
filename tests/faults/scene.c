#include "scene.h"

#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "disk.h"
#include "home/restore.h"
#include "home/upkeep.h"

static const char settings[] = "aliases: {sweep_interval: 10s, draws_per_day: 100000}\n";

void scene_open(struct scene *scene)
{
    assert_works(site_open(&scene->site, scene->directory, 0, error));
    rng_seed(&scene->site.rng, rng_below(&scene->rng, UINT64_MAX));
}

struct scene *scene_new(size_t phones, uint64_t seed)
{
    struct scene *scene = allocate(1, sizeof *scene);
    scene->directory = scratch_site();
    scene->backup = format_text("%s/backup", scene->directory);
    scene->now = SOME_TIME;
    rng_seed(&scene->rng, seed);
    char *path = format_text("%s/" CONFIG_FILE, scene->directory);
    assert_works(file_write(path, span_of_text(settings), DRAFT_REPLACE, error));
    free(path);

    disk_watch(scene->directory, seed);
    scene_open(scene);
    assert_works(site_begin(&scene->site, error));
    scene->site.home.context.now = scene->now;
    scene->site.store->state.site.last_sweep = scene->now;
    state_save_site(&scene->site.store->state);
    witness_enrol(&scene->witness, &scene->site.home, phones);
    assert_works(store_commit(scene->site.store, error));
    return scene;
}

void scene_free(struct scene *scene)
{
    disk_set((struct disk_faults){0});
    site_close(&scene->site);
    disk_unwatch();
    witness_free(&scene->witness);
    scratch_remove(scene->directory);
    free(scene->backup);
    free(scene);
}

static void link_into(const char *to, const char *from, const char *name)
{
    char *old_path = format_text("%s/%s", from, name);
    char *new_path = format_text("%s/%s", to, name);
    assert_int_equal(link(old_path, new_path), 0);
    free(old_path);
    free(new_path);
}

void scene_audit_cuts(struct scene *scene)
{
    for (char *cut = disk_take_cut(); cut; cut = disk_take_cut()) {
        link_into(cut, scene->directory, MASTER_KEY_FILE);
        link_into(cut, scene->directory, CONFIG_FILE);
        scene->broken_by_cuts |= witness_audit(&scene->witness, cut);
        scratch_remove(cut);
    }
}

static bool run_batch(struct scene *scene, size_t first, size_t count, struct vector *vectors)
{
    struct witness *witness = &scene->witness;
    struct home *home = &scene->site.home;
    struct error ignored;
    if (!site_begin(&scene->site, &ignored))
        return false;
    home->context.now = ++scene->now;
    home_sweep(home);
    if (scene->forget_before)
        store_prune_ledger(scene->site.store, scene->forget_before);
    for (size_t i = 0; i < count; i++) {
        const struct auth_request request =
            phone_request(&witness->phones[(first + i) % witness->phone_count]);
        struct auth_answer answer = {&vectors[i], 0};
        if (home_authenticate(home, &request, &answer) != OUTCOME_OK)
            assert_kept(witness, LOCKED_OUT);
    }
    return store_commit(scene->site.store, &ignored);
}

bool scene_serve(struct scene *scene, size_t count)
{
    struct witness *witness = &scene->witness;
    struct vector *vectors = allocate(count, sizeof *vectors);
    const size_t first = rng_below(&scene->rng, witness->phone_count);
    const bool stored = run_batch(scene, first, count, vectors);
    scene_audit_cuts(scene);
    for (size_t i = 0; stored && i < count; i++)
        witness_answer(witness, &witness->phones[(first + i) % witness->phone_count],
                       &vectors[i].challenge, &vectors[i].expected.res);
    free(vectors);
    return stored;
}

void scene_back_up(struct scene *scene)
{
    assert_works(backup_write(scene->site.store, scene->backup, error));
    scene->sightings_at_backup = scene->witness.sighting_count;
}

bool scene_restore(struct scene *scene, struct error *error)
{
    struct open_site *command = allocate(1, sizeof *command);
    struct restore_report report = {0};
    assert_true(site_open(command, scene->directory, 0, error));
    struct backup *backup = backup_open(scene->backup, &command->store->master, error);
    const bool ok =
        backup && home_restore(&command->config, command->store, backup, &report, error);
    backup_close(backup);
    site_close(command);
    free(command);
    free(report.damaged_kept_as);
    scene->witness.sighting_count = scene->sightings_at_backup;
    for (size_t i = 0; i < scene->witness.phone_count; i++)
        scene->witness.phones[i].failures = 0;
    return ok;
}
