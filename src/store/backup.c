#include "store/backup.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/memory.h"
#include "state/pages.h"
#include "store/access.h"
#include "store/archive.h"
#include "store/audit.h"
#include "store/journal.h"

static bool may_replace(const struct store *store, const char *path, struct error *error)
{
    struct stat target;
    struct stat live;
    if (rows_are_remote(path))
        return FAIL(error, "a backup is a file; `akalias migrate` moves a site to a database");
    if (stat(path, &target) != 0)
        return true;
    if (!store->remote && stat(store->location, &live) == 0 && live.st_dev == target.st_dev &&
        live.st_ino == target.st_ino)
        return FAIL(error, "%s is the live database", path);
    char *name = realpath(path, NULL);
    char *log = format_text("%s-wal", name ? name : path);
    const bool in_use = file_exists(log);
    free(log);
    free(name);
    struct rows *earlier = in_use ? NULL : rows_open(path, ROWS_READ_ONLY, 0, error);
    const bool replaceable = earlier || (target.st_size == 0 && S_ISREG(target.st_mode));
    rows_close(earlier);
    return replaceable || FAIL(error, "%s exists, and is not an earlier backup", path);
}

static bool copy_all(struct vault *to, struct vault *from, struct head head, struct error *error)
{
    bool ok = rows_check(from->rows, SPACE_COUNT, error) && archive_check(from, &head, error);
    for (enum space space = SPACE_META + 1; ok && space < SPACE_AUDIT; space++)
        ok = vault_copy(to, from, space, error);
    return ok && audit_merge(to, from, error) && vault_commit(to, &head, error);
}

bool backup_write(struct store *store, const char *path, struct error *error)
{
    struct new_database copy = {0};
    if (!may_replace(store, path, error))
        return false;
    bool ok = store_enter(store, ROWS_READ, error) &&
              new_database_open(&copy, path, store, error) &&
              copy_all(&copy.vault, &store->vault, store->found, error);
    store_leave(store);
    ok = ok && new_database_publish(&copy, DRAFT_REPLACE, error);
    new_database_close(&copy);
    return ok;
}

static bool unlock(struct vault *vault, const char *path, const struct master_key *master,
                   struct error *error)
{
    if (rows_are_remote(path))
        return FAIL(error, "a backup is a file");
    return vault_attach(vault, path, ROWS_READ_ONLY, 0, error) && vault_fetch_key(vault, error) &&
           (vault_unlock(vault, master) ||
            FAIL(error, "%s was sealed under another master.key; name that with --master-key",
                 path));
}

struct backup *backup_open(const char *path, const struct master_key *master, struct error *error)
{
    struct backup *backup = allocate(1, sizeof *backup);
    struct vault *vault = &backup->vault;
    if (unlock(vault, path, master, error) && rows_begin(vault->rows, ROWS_READ, error) &&
        vault_read_head(vault, &backup->head, error) &&
        rows_check(vault->rows, SPACE_COUNT, error) &&
        journal_load(vault, &backup->head, &backup->state, error) &&
        archive_check(vault, &backup->head, error) &&
        vault_scan(vault, SPACE_LEDGER, ALL_KEYS, accept_row, NULL, error) &&
        audit_check(vault, error))
        return backup;
    backup_close(backup);
    return NULL;
}

void backup_close(struct backup *backup)
{
    if (!backup)
        return;
    vault_close(&backup->vault);
    state_clear(&backup->state);
    free(backup);
}

bool store_is_whole(struct store *store)
{
    struct error ignored;
    const bool whole = store_enter(store, ROWS_READ, &ignored) &&
                       rows_check(store->vault.rows, SPACE_COUNT, &ignored) &&
                       audit_check(&store->vault, &ignored);
    store_leave(store);
    return whole;
}

bool vault_refill(struct vault *vault, const struct contents *contents, struct error *error)
{
    struct head head = contents->head;
    bool ok = true;
    system_random((uint8_t *)&head.generation, sizeof head.generation);
    pages_touch_all(contents->state);
    for (enum space space = SPACE_META + 1; ok && space < SPACE_AUDIT; space++)
        ok = rows_delete(vault->rows, space, ALL_KEYS, error);
    return ok && archive_check(contents->vault, &contents->head, error) &&
           journal_fold_all(vault, &head, contents->state, error) &&
           vault_copy(vault, contents->vault, SPACE_RECENT, error) &&
           vault_copy(vault, contents->vault, SPACE_LEDGER, error) &&
           audit_merge(vault, contents->vault, error) && vault_commit(vault, &head, error);
}

static bool fill(struct vault *vault, const struct store *store, struct backup *backup,
                 struct error *error)
{
    struct contents contents = {&backup->vault, backup->head, &backup->state};
    contents.head.standing = STANDING_IN_SERVICE;
    contents.head.migration = store->found.migration;
    return vault_refill(vault, &contents, error);
}

bool backup_install(struct store *store, struct backup *backup, struct error *error)
{
    const bool ok = fill(&store->vault, store, backup, error);
    store_leave(store);
    store->loaded = false;
    return ok;
}

static bool rename_if_present(const char *from, const char *to, const char *suffix,
                              struct error *error)
{
    char *old_name = format_text("%s%s", from, suffix);
    char *new_name = format_text("%s%s", to, suffix);
    const bool ok = rename(old_name, new_name) == 0 || errno == ENOENT ||
                    FAIL(error, "cannot rename %s: %s", old_name, strerror(errno));
    free(old_name);
    free(new_name);
    return ok;
}

static bool set_aside(struct store *store, char **kept_as, struct error *error)
{
    char *name = NULL;
    for (unsigned number = 1; !name || file_exists(name); number++) {
        free(name);
        name = format_text("%s.damaged-%u", store->location, number);
    }
    vault_close(&store->vault);
    store->loaded = false;
    const bool ok = rename_if_present(store->location, name, "", error) &&
                    rename_if_present(store->location, name, "-wal", error) &&
                    rename_if_present(store->location, name, "-shm", error);
    *kept_as = file_exists(name) ? name : NULL;
    if (!*kept_as)
        free(name);
    return ok;
}

/* A database that others share may only be out of reach, or under a newer key. */
bool store_may_start_afresh(struct store *store)
{
    struct error ignored;
    bool exists = true;
    return store->found.standing == STANDING_IN_SERVICE &&
           (!store->remote || (rows_exist(store->location, &exists, &ignored) && !exists));
}

bool backup_install_afresh(struct store *store, struct backup *backup, char **kept_as,
                           struct error *error)
{
    struct new_database made;
    struct error ignored;
    const bool ok = new_database_open(&made, store->location, store, error) &&
                    (store->remote || !store_connect(store, &ignored) ||
                     audit_salvage(&made.vault, &store->vault, error)) &&
                    fill(&made.vault, store, backup, error) && new_database_sync(&made, error) &&
                    (store->remote || set_aside(store, kept_as, error)) &&
                    new_database_publish(&made, DRAFT_KEEP_EXISTING, error);
    new_database_close(&made);
    store_leave(store);
    return ok;
}
