#include "store/access.h"

#include <unistd.h>

#include "base/memory.h"
#include "store/lock.h"
#include "store/owner.h"

void store_disconnect(struct store *store)
{
    vault_close(&store->vault);
    if (store->lock >= 0)
        close(store->lock);
    store->lock = -1;
}

bool store_connect(struct store *store, struct error *error)
{
    if (store->vault.rows && !rows_have_moved(store->vault.rows))
        return true;
    store_disconnect(store);
    store->reconnected = true;
    store->unproven = store->remote;
    if (vault_attach(&store->vault, store->location, ROWS_LIVE, store->patience_ms, error) &&
        vault_fetch_key(&store->vault, error) &&
        key_source_unlock(&store->key_source, &store->master, &store->vault, error))
        return true;
    vault_close(&store->vault);
    return false;
}

static bool lock_directory(struct store *store, struct error *error)
{
    if (store->lock < 0) {
        char *path = format_text("%s/akalias.lock", store->directory);
        store->lock = lock_open(path, error);
        free(path);
    }
    if (store->lock < 0 || !lock_take(store->lock, store->patience_ms, error))
        return false;
    if (!rows_have_moved(store->vault.rows))
        return true;
    /* By a restore that held the lock. */
    store_disconnect(store);
    return FAIL(error, "%s has just been replaced", store->name);
}

static bool is_in_service(const struct store *store, struct error *error)
{
    if (store->found.standing == STANDING_IN_SERVICE || store->migrating)
        return true;
    return store->found.standing == STANDING_ARRIVING
               ? FAIL(error, "the migration to %s is unfinished; run it again", store->name)
               : FAIL(error,
                      "the site has left %s; run the same `akalias migrate` here, unless "
                      "akalias.yaml names the new database already, and restart the server",
                      store->name);
}

static bool begin(struct store *store, enum rows_access access, struct error *error)
{
    if (!store_connect(store, error) ||
        (access == ROWS_WRITE && !store->remote && !lock_directory(store, error)))
        return false;
    struct rows *rows = store->vault.rows;
    rows_foresee(rows, SPACE_META, (struct key_range){META_HEAD, META_AUDIT_COUNT});
    if (store->loaded)
        rows_foresee(rows, SPACE_JOURNAL,
                     (struct key_range){(int64_t)store->head.last + 1, INT64_MAX});
    if (rows_begin(rows, access, error))
        return true;
    store_disconnect(store);
    return false;
}

/* The data key may have been replaced since the vault was opened. */
static bool read_head(struct store *store, struct error *error)
{
    struct vault *vault = &store->vault;
    struct error ignored;
    if (vault_read_head(vault, &store->found, error) ||
        (vault_fetch_key(vault, &ignored) &&
         key_source_unlock(&store->key_source, &store->master, vault, error) &&
         vault_read_head(vault, &store->found, error)))
        return true;
    store_disconnect(store);
    return false;
}

bool store_enter(struct store *store, enum rows_access access, struct error *error)
{
    if (!begin(store, access, error) || !read_head(store, error))
        return false;
    if (is_in_service(store, error))
        return true;
    store_leave(store);
    return false;
}

void store_leave(struct store *store)
{
    rows_rollback(store->vault.rows);
    if (store->lock >= 0)
        lock_release(store->lock);
}

bool new_database_open(struct new_database *made, const char *location, const struct store *store,
                       struct error *error)
{
    struct vault *vault = &made->vault;
    *made = (struct new_database){.is_file = !rows_are_remote(location)};
    return (!made->is_file || draft_open_for_owner(&made->draft, location, error)) &&
           vault_attach(vault, made->is_file ? made->draft.temporary : location, ROWS_NEW,
                        store->patience_ms, error) &&
           rows_begin(vault->rows, ROWS_WRITE, error) &&
           vault_make_key(vault, &store->master, error);
}

bool new_database_sync(struct new_database *made, struct error *error)
{
    vault_close(&made->vault);
    return !made->is_file || draft_write(&made->draft, span_of_text(""), error);
}

bool new_database_publish(struct new_database *made, enum draft_mode mode, struct error *error)
{
    return (!made->vault.rows || new_database_sync(made, error)) &&
           (!made->is_file || draft_publish(&made->draft, mode, error));
}

void new_database_close(struct new_database *made)
{
    vault_close(&made->vault);
    if (made->is_file)
        draft_close(&made->draft);
    made->is_file = false;
}
