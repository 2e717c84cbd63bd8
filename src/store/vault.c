#include "store/vault.h"

#include <stdlib.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/secret.h"

enum { HEAD_FIELDS = sizeof(struct head) / sizeof(uint64_t) };

/* Sealed with each row, so that none can stand in for another. */
struct place {
    uint8_t b[9];
};

static struct span place_of(struct place *place, enum space space, int64_t key)
{
    place->b[0] = (uint8_t)space;
    store_be(place->b + 1, 8, (uint64_t)key);
    return (struct span){place->b, sizeof place->b};
}

bool vault_damaged(const struct vault *vault, const char *how, struct error *error)
{
    return FAIL(error, "%s is damaged: %s", vault->name, how);
}

static bool keep_row(void *context, int64_t key, struct span value, struct error *error)
{
    (void)key;
    (void)error;
    write_span(context, value);
    return true;
}

bool vault_store_key(struct vault *vault, const struct master_key *master, struct error *error)
{
    struct place place;
    vault->sealed.size = 0;
    seal(&vault->sealed, &master->sealing, place_of(&place, SPACE_META, META_KEY),
         SPAN_OF(vault->key.b));
    return rows_put(vault->rows, SPACE_META, META_KEY, buffer_span(&vault->sealed), error);
}

bool vault_make_key(struct vault *vault, const struct master_key *master, struct error *error)
{
    system_random(vault->key.b, sizeof vault->key.b);
    return vault_store_key(vault, master, error);
}

bool vault_fetch_key(struct vault *vault, struct error *error)
{
    vault->sealed.size = 0;
    return rows_scan(vault->rows, SPACE_META, (struct key_range){META_KEY, META_KEY}, keep_row,
                     &vault->sealed, error) &&
           (vault->sealed.size > 0 || vault_damaged(vault, "its key is missing", error));
}

bool vault_unlock(struct vault *vault, const struct master_key *master)
{
    struct place place;
    struct buffer key = {0};
    const bool ok = unseal(&key, &master->sealing, place_of(&place, SPACE_META, META_KEY),
                           buffer_span(&vault->sealed)) &&
                    key.size == sizeof vault->key.b;
    if (ok)
        memcpy(vault->key.b, key.data, key.size);
    buffer_free(&key);
    return ok;
}

bool vault_attach(struct vault *vault, const char *location, enum rows_mode mode,
                  unsigned patience_ms, struct error *error)
{
    *vault = (struct vault){.rows = rows_open(location, mode, patience_ms, error),
                            .name = rows_name(location)};
    return vault->rows != NULL;
}

void vault_close(struct vault *vault)
{
    rows_close(vault->rows);
    free(vault->name);
    buffer_free(&vault->sealed);
    wipe(vault, sizeof *vault);
}

/* A sealed row starts with random bytes. */
static void note_row(struct vault *vault, enum space space, int64_t key, struct span sealed)
{
    if (space == SPACE_JOURNAL)
        vault->mark = (struct journal_mark){(uint64_t)key, load_be(sealed.data, 8)};
}

bool vault_put(struct vault *vault, enum space space, int64_t key, struct span plain,
               struct error *error)
{
    struct place place;
    vault->sealed.size = 0;
    seal(&vault->sealed, &vault->key, place_of(&place, space, key), plain);
    note_row(vault, space, key, buffer_span(&vault->sealed));
    return rows_put(vault->rows, space, key, buffer_span(&vault->sealed), error);
}

struct scan {
    struct vault *vault;
    enum space space;
    row_visitor *visit;
    void *context;
    struct buffer plain;
};

static bool unseal_row(void *context, int64_t key, struct span sealed, struct error *error)
{
    struct scan *scan = context;
    struct place place;
    scan->plain.size = 0;
    if (!unseal(&scan->plain, &scan->vault->key, place_of(&place, scan->space, key), sealed))
        return vault_damaged(scan->vault, "a row is not as it was written", error);
    note_row(scan->vault, scan->space, key, sealed);
    return scan->visit(scan->context, key, buffer_span(&scan->plain), error);
}

bool vault_scan(struct vault *vault, enum space space, struct key_range keys, row_visitor *visit,
                void *context, struct error *error)
{
    struct scan scan = {vault, space, visit, context, {0}};
    const bool ok = rows_scan(vault->rows, space, keys, unseal_row, &scan, error);
    buffer_free(&scan.plain);
    return ok;
}

bool vault_get(struct vault *vault, enum space space, int64_t key, struct buffer *plain,
               struct error *error)
{
    return vault_scan(vault, space, (struct key_range){key, key}, keep_row, plain, error);
}

struct destination {
    struct vault *vault;
    enum space space;
};

static bool put_row(void *context, int64_t key, struct span plain, struct error *error)
{
    const struct destination *to = context;
    return vault_put(to->vault, to->space, key, plain, error);
}

bool vault_copy(struct vault *to, struct vault *from, enum space space, struct error *error)
{
    struct destination destination = {to, space};
    return vault_scan(from, space, ALL_KEYS, put_row, &destination, error);
}

bool vault_read_head(struct vault *vault, struct head *head, struct error *error)
{
    struct buffer row = {0};
    uint64_t fields[HEAD_FIELDS] = {0};
    bool ok = vault_get(vault, SPACE_META, META_HEAD, &row, error);
    if (ok && row.size != sizeof fields && row.size != offsetof(struct head, standing))
        ok = vault_damaged(vault, "its head is missing", error);
    for (size_t i = 0; ok && i < row.size / 8; i++)
        fields[i] = load_be(row.data + 8 * i, 8);
    if (ok)
        memcpy(head, fields, sizeof fields);
    buffer_free(&row);
    return ok;
}

bool vault_commit(struct vault *vault, struct head *head, struct error *error)
{
    uint64_t fields[HEAD_FIELDS];
    uint8_t row[sizeof fields];
    system_random((uint8_t *)&head->stamp, sizeof head->stamp);
    head->written = (uint64_t)clock_now();
    memcpy(fields, head, sizeof fields);
    for (size_t i = 0; i < HEAD_FIELDS; i++)
        store_be(row + 8 * i, 8, fields[i]);
    return vault_put(vault, SPACE_META, META_HEAD, (struct span){row, sizeof row}, error) &&
           rows_commit(vault->rows, error);
}
