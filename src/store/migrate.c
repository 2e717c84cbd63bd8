#include "store/migrate.h"

#include "store/access.h"
#include "store/backup.h"

/* The target may be one that an earlier migration has left, or has not finished. */
static bool check_target(struct store *to, bool *exists, struct error *error)
{
    if (!rows_exist(to->location, exists, error))
        return false;
    if (!*exists)
        return true;
    if (!store_enter(to, ROWS_READ, error))
        return FAIL_AT(error, "the target is not empty, and cannot be reused");
    store_leave(to);
    return to->found.standing != STANDING_IN_SERVICE ||
           FAIL(error, "%s already holds a site that is in service", to->name);
}

static bool arrive(struct store *to, bool exists, const struct contents *contents,
                   struct error *error)
{
    struct new_database made = {0};
    bool ok = false;
    if (exists)
        ok = store_enter(to, ROWS_WRITE, error) &&
             (to->found.standing != STANDING_IN_SERVICE ||
              FAIL(error, "%s has just been put in service", to->name)) &&
             vault_refill(&to->vault, contents, error);
    else
        ok = new_database_open(&made, to->location, to, error) &&
             vault_refill(&made.vault, contents, error) &&
             new_database_publish(&made, DRAFT_KEEP_EXISTING, error);
    new_database_close(&made);
    store_leave(to);
    return ok;
}

/* In a transaction. A new generation makes every process load afresh. */
static bool set_standing(struct store *store, enum standing standing, uint64_t migration,
                         struct error *error)
{
    struct head head = store->found;
    head.standing = standing;
    head.migration = migration;
    system_random((uint8_t *)&head.generation, sizeof head.generation);
    const bool ok = vault_commit(&store->vault, &head, error);
    store_leave(store);
    store->found = head;
    store->loaded = false;
    return ok;
}

static bool copy_and_leave(struct store *from, struct store *to, struct error *error)
{
    bool exists = false;
    if (!check_target(to, &exists, error) || !store_begin(from, error))
        return false;
    struct contents contents = {&from->vault, from->head, &from->state};
    contents.head.standing = STANDING_ARRIVING;
    system_random((uint8_t *)&contents.head.migration, sizeof contents.head.migration);
    const bool ok = (from->found.standing == STANDING_IN_SERVICE ||
                     FAIL(error, "another migration has just moved the site")) &&
                    rows_check(from->vault.rows, SPACE_COUNT, error) &&
                    arrive(to, exists, &contents, error) &&
                    set_standing(from, STANDING_LEFT, contents.head.migration, error);
    store_leave(from);
    from->loaded = false;
    return ok;
}

/* The mark that an interrupted migration left may not have reached a standby yet. */
static bool confirm_leaving(struct store *from, struct error *error)
{
    return store_enter(from, ROWS_WRITE, error) &&
           set_standing(from, (enum standing)from->found.standing, from->found.migration, error);
}

static bool put_in_service(struct store *to, const struct store *from, struct error *error)
{
    if (!store_enter(to, ROWS_WRITE, error))
        return false;
    const bool same = to->found.migration == from->found.migration;
    if (same && to->found.standing == STANDING_ARRIVING)
        return set_standing(to, STANDING_IN_SERVICE, to->found.migration, error);
    store_leave(to);
    return same || FAIL(error, "the site has left %s, but not for %s", from->name, to->name);
}

bool store_migrate(struct store *from, struct store *to, bool *copied, struct error *error)
{
    from->migrating = to->migrating = true;
    /* Exchanges that are under way stay behind: SQLite would not note their use. */
    from->state.shares_sessions = false;
    from->loaded = false;
    if (!store_enter(from, ROWS_READ, error))
        return false;
    store_leave(from);
    if (from->found.standing == STANDING_ARRIVING)
        return FAIL(error, "%s is itself the target of an unfinished migration", from->name);
    key_source_close(&to->key_source);
    key_source_copy(&to->key_source, &to->master, &from->key_source, &from->master);
    *copied = from->found.standing == STANDING_IN_SERVICE;
    return (*copied ? copy_and_leave(from, to, error) : confirm_leaving(from, error)) &&
           put_in_service(to, from, error);
}
