#include "store/rekey.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/secret.h"
#include "store/access.h"

enum { PART_BYTES = 4 << 20 };

struct keys {
    struct master_key old;
    struct master_key new;
    char *next_path; /* NULL for a credential, whose files are not ours to write */
};

static bool same_key(const struct master_key *a, const struct master_key *b)
{
    return secret_equal(a->sealing.b, b->sealing.b, sizeof a->sealing.b);
}

static bool read_or_create(struct master_key *key, const char *path, struct error *error)
{
    return (file_exists(path) || master_key_create(path, error)) &&
           master_key_read(key, path, error);
}

/* A next key that is there already is never replaced, for the database may be under it. */
static bool choose_new_key(struct keys *keys, const char *given, struct error *error)
{
    struct master_key pending;
    if (!given)
        return read_or_create(&keys->new, keys->next_path, error);
    bool ok = read_or_create(&keys->new, given, error);
    if (ok && keys->next_path && file_exists(keys->next_path))
        ok = master_key_read(&pending, keys->next_path, error) &&
             (same_key(&pending, &keys->new) ||
              FAIL(error, "the change to %s is unfinished; run the command without --to first",
                   keys->next_path));
    else if (ok && keys->next_path)
        ok = master_key_write(&keys->new, keys->next_path, DRAFT_KEEP_EXISTING, error);
    wipe(&pending, sizeof pending);
    return ok;
}

/* SQLite does not allow a table to change under its scan, so the rows are read a part at a time. */
struct part {
    struct key_range left;
    struct buffer rows; /* each with its key and size in front */
};

static bool gather(void *context, int64_t key, struct span plain, struct error *error)
{
    struct part *part = context;
    (void)error;
    write_be(&part->rows, 8, (uint64_t)key);
    write_be(&part->rows, 8, plain.size);
    write_span(&part->rows, plain);
    part->left.first = key + 1;
    return part->rows.size < PART_BYTES;
}

static bool seal_again(struct vault *vault, struct vault *old, enum space space,
                       struct error *error)
{
    struct part part = {.left = {space == SPACE_META ? META_KEY + 1 : 0, INT64_MAX}};
    bool ok = true;
    for (bool whole = false; ok && !whole; part.rows.size = 0) {
        whole = vault_scan(old, space, part.left, gather, &part, error);
        ok = whole || part.rows.size >= PART_BYTES;
        for (struct reader in = reader_of(buffer_span(&part.rows)); ok && in.left > 0;) {
            const int64_t key = (int64_t)read_u64(&in);
            ok = vault_put(vault, space, key, read_span(&in, read_u64(&in)), error);
        }
    }
    buffer_free(&part.rows);
    return ok;
}

static bool replace_data_key(struct store *store, const struct master_key *master,
                             struct error *error)
{
    struct vault *vault = &store->vault;
    struct vault old = {.rows = vault->rows, .name = vault->name, .key = vault->key};
    bool ok = rows_check(vault->rows, SPACE_COUNT, error) && vault_make_key(vault, master, error);
    for (enum space space = 0; ok && space < SPACE_COUNT; space++)
        ok = seal_again(vault, &old, space, error);
    /* No row of the journal looks as others remember it. */
    system_random((uint8_t *)&store->head.generation, sizeof store->head.generation);
    wipe(&old, sizeof old);
    return ok;
}

/* Even if the database has the new key, it commits: an interrupted change may be unconfirmed. */
static bool reseal(struct store *store, const struct keys *keys, struct rekeying *change,
                   struct error *error)
{
    struct vault *vault = &store->vault;
    if (!store_begin(store, error))
        return false;
    bool ok = vault_fetch_key(vault, error);
    change->resealed = ok && !vault_unlock(vault, &keys->new);
    if (change->resealed) {
        ok = (vault_unlock(vault, &keys->old) ||
              FAIL(error, "another node has just changed the master key")) &&
             vault_store_key(vault, &keys->new, error);
        change->renew(&store->state, &keys->old);
    }
    ok = ok && (!change->new_data_key || replace_data_key(store, &keys->new, error));
    state_pad(&store->state);
    if (ok)
        return store_commit(store, error);
    store_abandon(store);
    store_disconnect(store);
    return false;
}

/* Under the first free name, unless an interrupted change has kept it already. */
static bool keep_old_key(const struct key_source *source, const struct master_key *old,
                         char **kept_as, struct error *error)
{
    struct master_key found;
    struct error ignored;
    bool kept = false;
    for (unsigned number = 1; !*kept_as || (!kept && file_exists(*kept_as)); number++) {
        free(*kept_as);
        *kept_as = format_text("%s.old-%u", source->path, number);
        kept = master_key_read(&found, *kept_as, &ignored) && same_key(&found, old);
    }
    wipe(&found, sizeof found);
    return kept || master_key_write(old, *kept_as, DRAFT_KEEP_EXISTING, error);
}

static bool install(const struct key_source *source, const struct keys *keys, char **old_kept_as,
                    struct error *error)
{
    return (same_key(&keys->old, &keys->new) ||
            (keep_old_key(source, &keys->old, old_kept_as, error) &&
             master_key_write(&keys->new, source->path, DRAFT_REPLACE, error))) &&
           (unlink(keys->next_path) == 0 ||
            FAIL(error, "cannot remove %s: %s", keys->next_path, strerror(errno)));
}

/* No file is written unless the database can be reached and opened. */
static bool check_access(struct store *store, const char *given, struct error *error)
{
    if (given && file_exists(given) && !master_key_read(&store->master, given, error))
        return false;
    const bool ok = store_enter(store, ROWS_READ, error);
    store_leave(store);
    return ok;
}

bool store_change_master_key(struct store *store, struct rekeying *change, struct error *error)
{
    const struct key_source *source = &store->key_source;
    struct keys keys = {0};
    if (source->is_credential && !change->new_key_path)
        return FAIL(error,
                    "the key is the credential %s, which akalias does not write; name a "
                    "file for the new one with --to",
                    source->path);
    if (!source->is_credential)
        keys.next_path = format_text("%s" NEXT_KEY_SUFFIX, source->path);
    const int directory = open(store->directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    const bool ok =
        (flock(directory, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK ||
         FAIL(error, "another change of the master key is under way")) &&
        master_key_read(&keys.old, source->path, error) &&
        check_access(store, change->new_key_path, error) &&
        choose_new_key(&keys, change->new_key_path, error) &&
        (reseal(store, &keys, change, error) ||
         FAIL_AT(error, "the change is unfinished, so keep both keys and run it again")) &&
        (!keys.next_path || install(source, &keys, &change->old_kept_as, error));
    if (directory >= 0)
        close(directory);
    free(keys.next_path);
    wipe(&keys, sizeof keys);
    return ok;
}
