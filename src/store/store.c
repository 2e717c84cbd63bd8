#include "store/store.h"

#include "base/log.h"
#include "base/memory.h"
#include "state/pages.h"
#include "store/access.h"
#include "store/archive.h"
#include "store/journal.h"

enum { KEPT_BUFFER_LIMIT = 4 << 20, LOADS_WITHOUT_LOCK = 2 };

static struct store *new_store(const char *directory, const char *database, unsigned patience_ms)
{
    struct store *store = allocate(1, sizeof *store);
    store->directory = format_text("%s", directory);
    store->remote = store->state.shares_sessions = *database != '\0';
    store->location =
        store->remote ? format_text("%s", database) : format_text("%s/" DATABASE_FILE, directory);
    store->name = rows_name(store->location);
    store->lock = -1;
    store->patience_ms = patience_ms;
    return store;
}

struct store *store_open(const char *directory, const char *database, unsigned patience_ms,
                         struct error *error)
{
    if (*database && !rows_are_remote(database)) {
        error_set(error, "a database is a URL that starts with postgresql://");
        return NULL;
    }
    struct store *store = new_store(directory, database, patience_ms);
    if (key_source_open(&store->key_source, &store->master, directory, error))
        return store;
    store_close(store);
    return NULL;
}

struct store *store_open_again(const struct store *other, unsigned patience_ms)
{
    struct store *store =
        new_store(other->directory, other->remote ? other->location : "", patience_ms);
    key_source_copy(&store->key_source, &store->master, &other->key_source, &other->master);
    return store;
}

void store_close(struct store *store)
{
    if (!store)
        return;
    store_disconnect(store);
    state_clear(&store->state);
    key_source_close(&store->key_source);
    free(store->directory);
    release(store->location, strlen(store->location));
    free(store->name);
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
    struct new_database made;
    struct head head = {0};
    system_random((uint8_t *)&head.generation, sizeof head.generation);
    pages_touch_all(&store->state);
    const bool ok = new_database_open(&made, store->location, store, error) &&
                    journal_fold_all(&made.vault, &head, &store->state, error) &&
                    vault_commit(&made.vault, &head, error) &&
                    new_database_publish(&made, DRAFT_KEEP_EXISTING, error);
    new_database_close(&made);
    store->loaded = false;
    return ok && store_refresh(store, error);
}

/* False if the row is gone. Otherwise the vault has its mark. */
static bool read_mark(struct store *store, uint64_t id)
{
    const struct key_range row = {(int64_t)id, (int64_t)id};
    struct error ignored;
    store->vault.mark = (struct journal_mark){0};
    return vault_scan(&store->vault, SPACE_JOURNAL, row, accept_row, NULL, &ignored) &&
           store->vault.mark.id == id;
}

/* Often only the confirmation was lost. Then the state is right as it is, and need not be loaded.
 */
static void settle_failed_commit(struct store *store)
{
    const struct journal_mark tried = store->tried_mark;
    store->tried_mark = (struct journal_mark){0};
    if (tried.id != store->head.last + 1 || !read_mark(store, tried.id) ||
        store->vault.mark.salt != tried.salt)
        return;
    store->head = store->tried;
    store->mark = tried;
    forget_changes(&store->state);
}

/* A promoted standby may lack commits that we have seen, and have others under their numbers. */
static bool has_other_history(struct store *store)
{
    const uint64_t last = store->head.last;
    if (store->found.last <= last)
        return true;
    store->loaded = store->mark.id == last && read_mark(store, last); /* or there is no telling */
    return store->loaded && store->vault.mark.salt != store->mark.salt;
}

/* Clears `loaded` unless the journal leads from `state` to the head that was found. */
static void check_lineage(struct store *store)
{
    const struct head *seen = &store->head;
    const struct head *head = &store->found;
    settle_failed_commit(store);
    if (!store->loaded || head->stamp == seen->stamp)
        return;
    if (store->reconnected && head->generation == seen->generation && has_other_history(store)) {
        log_event(LOG_WARNING,
                  "%s has lost commits that this process had seen. Unless its standby was "
                  "synchronous, SQNs may repeat: run backup and restore, which steps them ahead",
                  store->name);
        store->loaded = false;
    }
    /* Changes that failed to commit cannot be put behind another process's. */
    store->loaded = store->loaded && store->state.changes.size == 0 &&
                    head->generation == seen->generation && head->trimmed <= seen->last &&
                    seen->last < head->last;
}

static void rest_on(struct store *store, const struct head *head)
{
    store->head = *head;
    if (store->vault.mark.id == head->last)
        store->mark = store->vault.mark;
}

static bool catch_up(struct store *store, struct error *error)
{
    const struct head *head = &store->found;
    if (!store->loaded) {
        state_clear(&store->state);
        store->mark = (struct journal_mark){0};
        store->loaded = journal_load(&store->vault, head, &store->state, error);
    } else if (head->stamp != store->head.stamp) {
        store->loaded = journal_replay(&store->vault, head, store->head.last, &store->state, error);
    }
    rest_on(store, head);
    store->reconnected = false;
    if (!store->loaded)
        store_disconnect(store);
    return store->loaded;
}

bool store_refresh(struct store *store, struct error *error)
{
    if (!store_enter(store, ROWS_READ, error))
        return false;
    check_lineage(store);
    const bool ok = catch_up(store, error);
    store_leave(store);
    return ok;
}

/* Loading is slow, so it keeps the others waiting only if they would outrun it for ever. */
static bool lock_and_catch_up(struct store *store, struct error *error)
{
    for (unsigned loads = 0;;) {
        loads += !store->loaded;
        if ((!store->loaded && !store_refresh(store, error)) ||
            !store_enter(store, ROWS_WRITE, error))
            return false;
        check_lineage(store);
        if (store->loaded || loads == LOADS_WITHOUT_LOCK)
            return catch_up(store, error);
        store_leave(store);
    }
}

bool store_begin(struct store *store, struct error *error)
{
    if (!lock_and_catch_up(store, error))
        return false;
    /* A commit is confirmed only with all before it, even those that failed to be. */
    if (store->unproven)
        state_pad(&store->state);
    /* What is left of a failed commit goes first, so that a long outage piles nothing up. */
    return store->state.changes.size == 0 ||
           (store_commit(store, error) && lock_and_catch_up(store, error));
}

bool store_begin_at_once(struct store *store)
{
    struct error ignored;
    const unsigned patience_ms = store->patience_ms;
    if (store->remote || !store->loaded || store->reconnected || store->state.changes.size > 0)
        return false;
    store->patience_ms = 0;
    const bool entered = store_enter(store, ROWS_WRITE, &ignored);
    store->patience_ms = patience_ms;
    if (entered && !store->reconnected && store->found.stamp == store->head.stamp)
        return true;
    store_leave(store);
    return false;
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
        store->unproven = store->unproven && state->changes.size == 0;
        rest_on(store, &head);
        store->pruning = pruning;
        forget_changes(state);
    } else {
        store->tried = head;
        store->tried_mark = store->remote ? store->vault.mark : (struct journal_mark){0};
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
