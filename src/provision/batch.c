#include "provision/batch.h"

#include <jansson.h>

#include "base/memory.h"
#include "base/secret.h"
#include "home/edit.h"

/* A profile is read as YAML, which allows more, and is then copied into JSON as it stands. */
static bool check_is_json(const char *text, struct error *error)
{
    json_t *json = json_loads(text, JSON_REJECT_DUPLICATES, NULL);
    const bool ok = json || FAIL(error, "it must be JSON, with quotes around names and texts");
    json_decref(json);
    return ok;
}

bool profile_text_check(const struct config *config, const char *text, struct error *error)
{
    struct profile profile;
    if (text[0] == '{')
        return (profile_parse(&profile, span_of_text(text), error) && check_is_json(text, error)) ||
               FAIL_AT(error, "in its profile");
    return config_profile(config, text) ||
           FAIL(error, "there is no profile '%.31s' in " CONFIG_FILE, text);
}

static bool take_profile(struct batch *batch, const char *text, uint32_t *number,
                         struct error *error)
{
    if (strcmp(text, "default") == 0)
        return true;
    *number = texts_find(&batch->profiles, span_of_text(text));
    if (*number)
        return true;
    *number = batch->profiles.last + 1;
    texts_set(&batch->profiles, *number, span_of_text(text));
    return profile_text_check(batch->config, text, error);
}

static bool take_site(struct batch *batch, const struct row *row, struct error *error)
{
    if (row_has(row, FIELD_POOL)) {
        const struct imsi pool = imsi_parse(row->text[FIELD_POOL], strlen(row->text[FIELD_POOL]));
        if (!pool.packed || (batch->pool.packed && !imsi_equal(pool, batch->pool)))
            return FAIL(error, "pool must be digits, and the same in every row");
        batch->pool = pool;
    }
    if (!row_has(row, FIELD_K_GROUP))
        return true;
    struct key_group key;
    bool ok = hex_from_text(key.b, sizeof key.b, row->text[FIELD_K_GROUP], "k_group", error);
    if (ok && batch->has_k_group && !secret_equal(key.b, batch->k_group.b, sizeof key.b))
        ok = FAIL(error, "k_group must be the same in every row");
    batch->k_group = key;
    batch->has_k_group = true;
    wipe(&key, sizeof key);
    return ok;
}

static bool read_entry(struct batch *batch, struct row *row, enum row_kind kind,
                       struct entry *entry, struct error *error)
{
    const struct import_options *options = batch->options;
    const bool has_card = row_has(row, FIELD_POOL); /* which no option can change */
    if (kind != ROW_KEYLESS && !row_has(row, FIELD_OP) && !row_has(row, FIELD_OPC))
        row->text[FIELD_OP] = options->op;
    if (options->scheme && !has_card)
        row->text[FIELD_SCHEME] = options->scheme;
    if (options->profile)
        row->text[FIELD_PROFILE] = options->profile;
    for (enum field field = 0; field < FIELD_COUNT; field++)
        entry->given |= (uint32_t)row_has(row, field) << field;

    if (!entry_has(entry, FIELD_IMSI))
        return FAIL(error, "there is no IMSI");
    if (!row_apply(row, &entry->subscriber, error))
        return false;
    if (kind != ROW_KEYLESS && !entry_has(entry, FIELD_K))
        return FAIL(error, "there is no key (K or Ki) for %s",
                    imsi_format(entry->subscriber.imsi).text);
    return take_site(batch, row, error) &&
           (!row_has(row, FIELD_PROFILE) ||
            take_profile(batch, row->text[FIELD_PROFILE], &entry->subscriber.profile, error));
}

/* The same IMSI again. */
static bool combine(struct batch *batch, struct entry *first, const struct entry *again,
                    enum row_kind kind, struct error *error)
{
    const bool both_keyed = entry_has(first, FIELD_K) && entry_has(again, FIELD_K);
    if (both_keyed && !subscriber_same_keys(&first->subscriber, &again->subscriber)) {
        if (kind != ROW_LATEST_WINS || first->path != again->path)
            return FAIL(error, "%s is also on line %u of %s, with other keys",
                        imsi_format(again->subscriber.imsi).text, first->line, first->path);
        batch->remarks[REMARK_REPROGRAMMED]++;
        *first = *again;
        return true;
    }
    if (!entry_has(first, FIELD_K))
        first->subscriber.keys = again->subscriber.keys;
    if (again->subscriber.sqn.value > first->subscriber.sqn.value)
        first->subscriber.sqn = again->subscriber.sqn;
    for (enum field field = 0; field < FIELD_COUNT; field++)
        if (entry_has(again, field) && !entry_has(first, field))
            field_copy(&first->subscriber, &again->subscriber, field);
    first->given |= again->given;
    return true;
}

bool batch_add(struct batch *batch, struct row *row, enum row_kind kind, size_t line,
               const char *at, struct error *error)
{
    const size_t chunk = batch->count / BATCH_CHUNK;
    batch->chunks = grow(batch->chunks, &batch->chunk_capacity, chunk + 1, sizeof(void *));
    if (!batch->chunks[chunk]) {
        batch->chunks[chunk] = allocate(BATCH_CHUNK, sizeof(struct entry));
        progress_report(batch->options->progress, "reading", (size_t)(at - batch->text),
                        batch->size);
    }
    struct entry *entry = batch_entry(batch, batch->count);
    *entry = (struct entry){subscriber_defaults(), 0, (uint32_t)line, batch->path};
    if (!read_entry(batch, row, kind, entry, error))
        return FAIL_AT(error, "line %zu", line);
    const uint64_t *first = map_get(&batch->entry_by_imsi, entry->subscriber.imsi.packed);
    if (first)
        return combine(batch, batch_entry(batch, *first), entry, kind, error) ||
               FAIL_AT(error, "line %zu", line);
    map_put(&batch->entry_by_imsi, entry->subscriber.imsi.packed, batch->count++);
    const size_t max_count = batch->options->max_count;
    return max_count == 0 || batch->count <= max_count ||
           FAIL(error, "line %zu: one import may have %zu subscribers", line, max_count);
}

bool batch_unsupported(struct batch *batch, size_t line, const char *why, struct error *error)
{
    batch->remarks[REMARK_UNSUPPORTED]++;
    return batch->options->skip_unsupported ||
           FAIL(error, "line %zu: %s; --skip-unsupported imports the rest", line, why);
}

void batch_free(struct batch *batch)
{
    for (size_t i = 0; i < batch->chunk_capacity; i++)
        release(batch->chunks[i], BATCH_CHUNK * sizeof(struct entry));
    free(batch->chunks);
    map_clear(&batch->entry_by_imsi);
    map_clear(&batch->imsi_by_auc_id);
    texts_clear(&batch->profiles);
    wipe(batch, sizeof *batch);
}
