#include "store/store.h"

#include <stdlib.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "state/pages.h"
#include "store/archive.h"
#include "store/journal.h"
#include "store/lock.h"

enum { KEPT_BUFFER_LIMIT = 4 << 20 };

struct store *store_open(const char *directory, unsigned patience_ms, struct error *error)
{
    struct store *store = allocate(1, sizeof *store);
    char *key_path = format_text("%s/" MASTER_KEY_FILE, directory);
    store->path = format_text("%s/" DATABASE_FILE, directory);
    store->lock_path = format_text("%s/akalias.lock", directory);
    store->lock = -1;
    store->patience_ms = patience_ms;
    const bool ok = master_key_read(&store->master, key_path, error);
    free(key_path);
    if (ok)
        return store;
    store_close(store);
    return NULL;
}

struct store *store_open_again(const struct store *other, unsigned patience_ms)
{
    struct store *store = allocate(1, sizeof *store);
    store->path = format_text("%s", other->path);
    store->lock_path = format_text("%s", other->lock_path);
    store->lock = -1;
    store->patience_ms = patience_ms;
    store->master = other->master;
    return store;
}

void store_disconnect(struct store *store)
{
    vault_close(&store->vault);
    if (store->lock >= 0)
        close(store->lock);
    store->lock = -1;
}

void store_close(struct store *store)
{
    if (!store)
        return;
    store_disconnect(store);
    state_clear(&store->state);
    free(store->path);
    free(store->lock_path);
    release(store, sizeof *store);
}

static void forget_changes(struct state *state)
{
    struct buffer *const buffers[] = {&state->changes, &state->ledger};
    for (size_t i = 0; i < COUNT_OF(buffers); i++) {
        buffers[i]->size = 0;
        if (buffers[i]->capacity > KEPT_BUFFER_LIMIT)
            buffer_free(buffers[i]);
    }
}

bool store_create(struct store *store, struct error *error)
{
    struct draft draft;
    struct vault vault = {0};
    struct head head = {0};
    system_random((uint8_t *)&head.generation, sizeof head.generation);
    pages_touch_all(&store->state);
    bool ok = draft_open(&draft, store->path, error) &&
              vault_open(&vault, draft.temporary, ROWS_NEW, &store->master, error) &&
              rows_begin(vault.rows, ROWS_WRITE, error) &&
              journal_fold_all(&vault, &head, &store->state, error) &&
              vault_commit(&vault, &head, error);
    vault_close(&vault);
    ok = ok && draft_write(&draft, span_of_text(""), error) &&
         draft_publish(&draft, DRAFT_KEEP_EXISTING, error);
    draft_close(&draft);
    store->loaded = false;
    return ok && store_refresh(store, error);
}

bool store_enter(struct store *store, enum rows_access access, struct error *error)
{
    if (store->vault.rows && rows_have_moved(store->vault.rows))
        store_disconnect(store);
    if (!store->vault.rows &&
        !vault_open(&store->vault, store->path, ROWS_LIVE, &store->master, error))
        return false;
    if (access == ROWS_WRITE) {
        if (store->lock < 0)
            store->lock = lock_open(store->lock_path, error);
        if (store->lock < 0 || !lock_take(store->lock, store->patience_ms, error))
            return false;
    }
    /* A restore may have replaced the file while it held the lock. */
    if (rows_have_moved(store->vault.rows))
        error_set(error, "%s has just been replaced", store->path);
    else if (rows_begin(store->vault.rows, access, error))
        return true;
    store_disconnect(store);
    return false;
}

void store_leave(struct store *store)
{
    rows_rollback(store->vault.rows);
    if (store->lock >= 0)
        lock_release(store->lock);
}

static bool catch_up(struct store *store, struct error *error)
{
    const struct head seen = store->head;
    struct head *head = &store->head;
    if (!vault_read_head(&store->vault, head, error))
        return false;
    if (store->loaded && head->stamp == seen.stamp)
        return true;
    /* Changes that failed to commit cannot be put behind another process's. */
    if (store->loaded && store->state.changes.size == 0 && head->generation == seen.generation &&
        head->trimmed <= seen.last && seen.last < head->last) {
        store->loaded = journal_replay(&store->vault, head, seen.last, &store->state, error);
    } else {
        state_clear(&store->state);
        store->loaded = journal_load(&store->vault, head, &store->state, error);
    }
    return store->loaded;
}

static bool enter_up_to_date(struct store *store, enum rows_access access, struct error *error)
{
    if (!store_enter(store, access, error))
        return false;
    if (catch_up(store, error))
        return true;
    store_disconnect(store);
    return false;
}

bool store_refresh(struct store *store, struct error *error)
{
    const bool ok = enter_up_to_date(store, ROWS_READ, error);
    store_leave(store);
    return ok;
}

bool store_begin(struct store *store, struct error *error)
{
    /* Loading is slow, and needs no lock. */
    if (!store->loaded && !store_refresh(store, error))
        return false;
    if (!enter_up_to_date(store, ROWS_WRITE, error))
        return false;
    /* What is left of a failed commit goes first, so that a long outage piles nothing up. */
    return store->state.changes.size == 0 ||
           (store_commit(store, error) && enter_up_to_date(store, ROWS_WRITE, error));
}

bool store_commit(struct store *store, struct error *error)
{
    struct state *state = &store->state;
    struct head head = store->head;
    struct pruning pruning = store->pruning;
    const bool ok = state->changes.size == 0 ||
                    (journal_append(&store->vault, &head, state, &store->fold_credit, error) &&
                     archive_append(&store->vault, &head, buffer_span(&state->ledger), error) &&
                     (!store->prune_now || pruning_step(&pruning, &store->vault, &head, error)) &&
                     vault_commit(&store->vault, &head, error));
    store->prune_now = false;
    store_leave(store);
    if (ok) {
        store->head = head;
        store->pruning = pruning;
        forget_changes(state);
    } else {
        store->fold_credit = 0;
        pages_touch_all(state);
        store_disconnect(store);
    }
    return ok;
}

void store_abandon(struct store *store)
{
    store_leave(store);
    if (store->state.changes.size > 0)
        store->loaded = false;
}

void store_prune_ledger(struct store *store, int64_t ended_before)
{
    if (store->pruning.shards_left == 0)
        store->pruning = pruning_begin(ended_before);
    store->prune_now = true;
    state_pad(&store->state);
}

bool store_consult_ledger(struct store *store, struct ledger_query *query, struct error *error)
{
    const bool ok =
        store_enter(store, ROWS_READ, error) && archive_consult(&store->vault, query, error);
    store_leave(store);
    return ok;
}
