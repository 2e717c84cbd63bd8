#include "store/backup.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/memory.h"
#include "state/pages.h"
#include "store/audit.h"
#include "store/journal.h"

static bool may_replace(const struct store *store, const char *path, struct error *error)
{
    struct stat target;
    struct stat live;
    if (stat(path, &target) != 0)
        return true;
    if (stat(store->path, &live) == 0 && live.st_dev == target.st_dev &&
        live.st_ino == target.st_ino)
        return FAIL(error, "%s is the live database", path);
    char *name = realpath(path, NULL);
    char *log = format_text("%s-wal", name ? name : path);
    const bool in_use = file_exists(log);
    free(log);
    free(name);
    struct rows *earlier = in_use ? NULL : rows_open(path, ROWS_READ_ONLY, error);
    const bool replaceable = earlier || (target.st_size == 0 && S_ISREG(target.st_mode));
    rows_close(earlier);
    return replaceable || FAIL(error, "%s exists, and is not an earlier backup", path);
}

static bool copy_all(struct vault *to, struct vault *from, struct error *error)
{
    struct head head;
    bool ok = rows_check(from->rows, SPACE_COUNT, error) && vault_read_head(from, &head, error) &&
              rows_begin(to->rows, ROWS_WRITE, error);
    for (enum space space = SPACE_META + 1; ok && space < SPACE_AUDIT; space++)
        ok = vault_copy(to, from, space, error);
    return ok && audit_merge(to, from, error) && vault_commit(to, &head, error);
}

bool backup_write(struct store *store, const char *path, struct error *error)
{
    struct draft draft;
    struct vault copy = {0};
    if (!may_replace(store, path, error))
        return false;
    bool ok = draft_open(&draft, path, error) && store_enter(store, ROWS_READ, error) &&
              vault_open(&copy, draft.temporary, ROWS_NEW, &store->master, error) &&
              copy_all(&copy, &store->vault, error);
    store_leave(store);
    vault_close(&copy);
    ok = ok && draft_write(&draft, span_of_text(""), error) &&
         draft_publish(&draft, DRAFT_REPLACE, error);
    draft_close(&draft);
    return ok;
}

static bool accept_row(void *context, int64_t key, struct span plain, struct error *error)
{
    (void)context;
    (void)key;
    (void)plain;
    (void)error;
    return true;
}

struct backup *backup_open(const char *path, const struct master_key *master, struct error *error)
{
    struct backup *backup = allocate(1, sizeof *backup);
    struct vault *vault = &backup->vault;
    if (vault_open(vault, path, ROWS_READ_ONLY, master, error) &&
        rows_begin(vault->rows, ROWS_READ, error) && vault_read_head(vault, &backup->head, error) &&

        rows_check(vault->rows, SPACE_COUNT, error) &&
        journal_load(vault, &backup->head, &backup->state, error) &&
        vault_scan(vault, SPACE_RECENT, ALL_KEYS, accept_row, NULL, error) &&
        vault_scan(vault, SPACE_LEDGER, ALL_KEYS, accept_row, NULL, error))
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
                       rows_check(store->vault.rows, SPACE_COUNT, &ignored);
    store_leave(store);
    return whole;
}

static bool fill(struct vault *vault, struct backup *backup, struct error *error)
{
    struct head head = backup->head;
    system_random((uint8_t *)&head.generation, sizeof head.generation);
    pages_touch_all(&backup->state);
    return journal_fold_all(vault, &head, &backup->state, error) &&
           vault_copy(vault, &backup->vault, SPACE_RECENT, error) &&
           vault_copy(vault, &backup->vault, SPACE_LEDGER, error) &&
           audit_merge(vault, &backup->vault, error) && vault_commit(vault, &head, error);
}

bool backup_install(struct store *store, struct backup *backup, struct error *error)
{
    bool ok = true;
    for (enum space space = SPACE_META + 1; ok && space < SPACE_AUDIT; space++)
        ok = rows_delete(store->vault.rows, space, ALL_KEYS, error);
    ok = ok && fill(&store->vault, backup, error);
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
        name = format_text("%s.damaged-%u", store->path, number);
    }
    vault_close(&store->vault);
    store->loaded = false;
    const bool ok = rename_if_present(store->path, name, "", error) &&
                    rename_if_present(store->path, name, "-wal", error) &&
                    rename_if_present(store->path, name, "-shm", error);
    *kept_as = file_exists(name) ? name : NULL;
    if (!*kept_as)
        free(name);
    return ok;
}

bool backup_install_afresh(struct store *store, struct backup *backup, char **kept_as,
                           struct error *error)
{
    struct draft draft;
    struct vault vault = {0};
    bool ok = draft_open(&draft, store->path, error) &&
              vault_open(&vault, draft.temporary, ROWS_NEW, &store->master, error) &&
              rows_begin(vault.rows, ROWS_WRITE, error) && fill(&vault, backup, error);
    vault_close(&vault);
    ok = ok && draft_write(&draft, span_of_text(""), error) && set_aside(store, kept_as, error) &&
         draft_publish(&draft, DRAFT_KEEP_EXISTING, error);
    draft_close(&draft);
    store_leave(store);
    return ok;
}
