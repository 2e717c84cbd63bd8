/* The database is damaged at rest. It is refused or it is right, and a restore mends it. */
#include <stdio.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "disk.h"
#include "scene.h"
#include "store/backup.h"

enum { PAGE = 4096, PAGE_HEADER = 12, FILE_LIMIT = 1 << 26 };

enum damage {
    BIT_FLIPPED,
    HEADER_CHANGED,
    ROW_UNLISTED,
    TWO_ROWS_LEFT,
    PAGE_ZEROED,
    PAGE_MISPLACED,
    CUT_SHORT
};
enum { DAMAGE_KINDS = CUT_SHORT + 1 };

static void do_damage(struct buffer *file, enum damage damage, size_t number, struct rng *rng)
{
    uint8_t *page = file->data + number * PAGE;
    switch (damage) {
    case BIT_FLIPPED:
        page[rng_below(rng, PAGE)] ^= 1U << rng_below(rng, 8);
        break;
    case HEADER_CHANGED:
        page[rng_below(rng, PAGE_HEADER)] ^= 1U << rng_below(rng, 8);
        break;
    case ROW_UNLISTED: /* in a page of a table, this byte counts the rows */
        page[4]--;
        break;
    case TWO_ROWS_LEFT: /* of the state's pages: the site and the keys, without the counters */
        page[4] = 2;
        break;
    case PAGE_ZEROED:
        memset(page, 0, PAGE);
        break;
    case PAGE_MISPLACED:
        memmove(page, file->data + rng_below(rng, file->size / PAGE) * PAGE, PAGE);
        break;
    case CUT_SHORT:
        file->size = number * PAGE + rng_below(rng, PAGE);
        break;
    }
}

static void put_in_place(const char *path, struct span contents)
{
    FILE *out = fopen(path, "wb");
    assert_non_null(out);
    fwrite(contents.data, 1, contents.size, out);
    assert_int_equal(fclose(out), 0);
}

static bool can_be_backed_up(struct scene *scene)
{
    struct error ignored;
    char *path = format_text("%s/later-backup", scene->directory);
    scene_open(scene);
    const bool written = backup_write(scene->site.store, path, &ignored);
    site_close(&scene->site);
    unlink(path);
    free(path);
    return written;
}

/* Returns whether the damage was refused. */
static bool judge(struct scene *scene)
{
    char *aside = format_text("%s/" DATABASE_FILE ".damaged-1", scene->directory);
    const unsigned broken = witness_audit(&scene->witness, scene->directory);
    /* A question reads too little of the ledger to miss a row; a backup reads it all. */
    const bool noticed_later = broken == ALIAS_MISSING && !can_be_backed_up(scene);
    if (!noticed_later)
        assert_kept(&scene->witness, broken & ~UNREADABLE);
    if (broken) {
        assert_works(scene_restore(scene, error));
        assert_kept(&scene->witness, witness_audit(&scene->witness, scene->directory));
        unlink(aside);
    }
    free(aside);
    return broken != 0;
}

static void damage_a_site(size_t phones)
{
    struct scene *scene = scene_new(phones, fault_seed());
    char *path = format_text("%s/" DATABASE_FILE, scene->directory);
    struct buffer whole = {0};
    struct buffer damaged = {0};
    const unsigned rounds = scaled(150, 50);
    unsigned refused = 0;
    /* The restore puts every counter into pages, and a few then change in the journal. */
    assert_true(scene_serve(scene, phones));
    scene_back_up(scene);
    assert_works(scene_restore(scene, error));
    for (unsigned batch = 0; batch < 4; batch++)
        assert_true(scene_serve(scene, phones / 5));
    scene_back_up(scene);
    site_close(&scene->site);
    disk_unwatch();
    assert_works(file_read(&whole, path, FILE_LIMIT, error));

    for (unsigned round = 0; round < rounds; round++) {
        damaged.size = 0;
        write_span(&damaged, buffer_span(&whole));
        do_damage(&damaged, (enum damage)(round % DAMAGE_KINDS),
                  round / DAMAGE_KINDS % (whole.size / PAGE), &scene->rng);
        put_in_place(path, buffer_span(&damaged));
        refused += judge(scene);
    }
    print_message("%u damaged files of %zu pages; %u refused\n", rounds, whole.size / PAGE,
                  refused);
    assert_true(refused > rounds / 4);
    buffer_free(&whole);
    buffer_free(&damaged);
    free(path);
    scene_free(scene);
}

/* The sizes put the counters at different places in SQLite's pages. */
TEST(damage_is_refused_or_harmless)
{
    damage_a_site(24);
    damage_a_site(100);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(damage_is_refused_or_harmless)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
