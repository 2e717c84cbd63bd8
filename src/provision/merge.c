/* A batch into the state: it never lowers an SQN, and replaces a key only if told to. */
#include "base/memory.h"
#include "base/secret.h"
#include "home/edit.h"
#include "provision/import.h"
#include "scheme/pool.h"

struct merge {
    struct batch *batch;
    struct edit edit;
    struct import_counts *counts;
};

static bool any_card_has_k_group(const struct state *state)
{
    for (uint32_t slot = 0; slot < state->slot_count; slot++) {
        const struct subscriber *subscriber = state_slot(state, slot);
        if (subscriber && subscriber->has_bucket && subscriber->issued)
            return true;
    }
    return false;
}

/* Cards that another directory issued work here only with its pool and its K_group. */
static bool adopt_site(const struct merge *merge, struct error *error)
{
    const struct batch *batch = merge->batch;
    struct state *state = merge->edit.home->context.state;
    struct site *site = &state->site;
    if (batch->pool.packed && !imsi_equal(batch->pool, site->pool))
        return FAIL(error,
                    "%s has cards with aliases from the pool %s, and the pool here is %s; make the "
                    "directory with that --pool",
                    batch->path, imsi_format(batch->pool).text, imsi_format(site->pool).text);
    if (!batch->has_k_group || secret_equal(batch->k_group.b, site->k_group, sizeof site->k_group))
        return true;
    if (any_card_has_k_group(state))
        return FAIL(error, "%s has cards with another k_group than the cards issued here",
                    batch->path);
    if (merge->edit.rehearsal)
        return true;
    memcpy(site->k_group, batch->k_group.b, sizeof site->k_group);
    state_save_site(state);
    return true;
}

static bool is_unset(const struct subscriber *subscriber, enum field field)
{
    const struct subscriber blank = {0};
    struct subscriber copy = *subscriber;
    const bool fillable = field == FIELD_ICCID || field == FIELD_MSISDN || field == FIELD_IPV4 ||
                          field == FIELD_PROFILE;
    const bool unset = fillable && !field_copy(&copy, &blank, field);
    wipe(&copy, sizeof copy);
    return unset;
}

/* The operator may have edited these since, so the file only fills gaps. Says if any changed. */
static bool take_settings(struct batch *batch, struct subscriber *known, const struct entry *entry,
                          bool new_card)
{
    const struct import_options *options = batch->options;
    bool changed = false;
    bool kept = false;
    for (enum field field = 0; field < FIELD_COUNT; field++) {
        if (!entry_has(entry, field))
            continue;
        const bool named = (field == FIELD_SCHEME && options->scheme) ||
                           (field == FIELD_PROFILE && options->profile);
        struct subscriber trial = *known;
        if (field_copy(&trial, &entry->subscriber, field)) {
            const bool take = options->update || named || new_card || is_unset(known, field);
            *(take ? &changed : &kept) = true;
            if (take)
                *known = trial;
        }
        wipe(&trial, sizeof trial);
    }
    batch->remarks[REMARK_KEPT_VALUES] += kept;
    return changed;
}

static bool update(struct merge *merge, struct subscriber *known, const struct entry *entry,
                   struct error *error)
{
    const struct subscriber *from = &entry->subscriber;
    const bool new_card = entry_has(entry, FIELD_K) && !subscriber_same_keys(known, from);
    if (new_card && !merge->batch->options->replace_keys)
        return FAIL(error, "%s is already here with other keys; --replace-keys replaces them",
                    imsi_format(from->imsi).text);
    /* A card that was issued here has its own counter, which a stock SIM's says nothing about. */
    const bool own_counter = !new_card && subscriber_has_card(known) && !subscriber_has_card(from);
    bool changed = new_card;
    if (new_card)
        known->keys = from->keys;
    if (from->sqn.value > known->sqn.value && !own_counter) {
        known->sqn = from->sqn;
        changed = true;
    }
    changed |= take_settings(merge->batch, known, entry, new_card);
    if (new_card && !edit_save(&merge->edit, known, error)) /* which forgets the old card */
        return false;
    if (from->issued & ~known->issued) {
        known->issued |= from->issued;
        known->has_bucket |= from->has_bucket;
        known->bucket = from->has_bucket ? from->bucket : known->bucket;
        changed = true;
    }
    ++*(changed ? &merge->counts->updated : &merge->counts->unchanged);
    return !changed || edit_save(&merge->edit, known, error);
}

/* In a rehearsal a new profile gets a number that nothing else has, but is not stored. */
static uint32_t profile_in_state(const struct merge *merge, uint32_t in_batch)
{
    struct state *state = merge->edit.home->context.state;
    const struct span text = texts_get(&merge->batch->profiles, in_batch);
    if (!merge->edit.rehearsal)
        return state_intern(state, TEXT_PROFILE, text);
    const uint32_t known = texts_find(&state->texts[TEXT_PROFILE], text);
    return known ? known : state->texts[TEXT_PROFILE].last + in_batch;
}

static bool merge_entry(struct merge *merge, struct entry *entry, struct error *error)
{
    struct state *state = merge->edit.home->context.state;
    struct subscriber *from = &entry->subscriber;
    const struct subscriber *known = state_find(state, from->imsi);
    if (!known && !entry_has(entry, FIELD_K))
        return FAIL(error, "%s has no keys here or in this file; name PyHSS's AuC list too",
                    imsi_format(from->imsi).text);
    const uint32_t profile_in_batch = from->profile;
    if (profile_in_batch)
        from->profile = profile_in_state(merge, profile_in_batch);
    struct subscriber copy = known ? *known : *from;
    if (!known) {
        copy.holds = (struct holdings){0};
        merge->counts->added++;
    }
    const bool ok =
        known ? update(merge, &copy, entry, error) : edit_save(&merge->edit, &copy, error);
    from->profile = profile_in_batch;
    wipe(&copy, sizeof copy);
    return ok;
}

/* One that is taken here is dropped: the card then recovers, as after a restore. */
static void claim_aliases(struct scheme_context *context, const struct subscriber *from)
{
    struct subscriber *subscriber = state_find(context->state, from->imsi);
    struct holdings *holds = &subscriber->holds;
    if (!subscriber_has_card(subscriber) || holds->current.packed || holds->next.packed ||
        holds->last_replaced.packed)
        return;
    if (pool_contains(context->state, from->holds.current) &&
        pool_claim(context, subscriber, from->holds.current)) {
        holds->current = from->holds.current;
        pool_mark_presented(context, holds->current);
    }
    if (pool_contains(context->state, from->holds.next) &&
        pool_claim(context, subscriber, from->holds.next))
        holds->next = from->holds.next;
    state_save_holdings(context->state, subscriber);
}

static bool merge_all(struct merge *merge, struct error *error)
{
    struct batch *batch = merge->batch;
    bool ok = adopt_site(merge, error);
    *merge->counts = (struct import_counts){0};
    batch->remarks[REMARK_KEPT_VALUES] = 0;
    for (size_t i = 0; ok && i < batch->count; i++) {
        struct entry *entry = batch_entry(batch, i);
        if (i % BATCH_CHUNK == 0)
            progress_report(batch->options->progress,
                            merge->edit.rehearsal ? "checking" : "storing", i, batch->count);
        ok = merge_entry(merge, entry, error) ||
             FAIL_AT(error, "%s: line %u", entry->path, entry->line);
    }
    edit_finish(&merge->edit);
    return ok;
}

bool import_rehearse(struct home *home, struct batch *batch, struct import_counts *counts,
                     struct error *error)
{
    struct rehearsal *rehearsal = allocate(1, sizeof *rehearsal);
    struct merge merge = {batch, {.home = home, .rehearsal = rehearsal}, counts};
    const bool ok = merge_all(&merge, error);
    release(rehearsal, sizeof *rehearsal);
    return ok;
}

bool import_merge(struct home *home, struct batch *batch, struct import_counts *counts,
                  struct error *error)
{
    struct merge merge = {batch, {.home = home}, counts};
    const bool ok = merge_all(&merge, error);
    for (size_t i = 0; ok && batch->pool.packed && i < batch->count; i++)
        claim_aliases(&home->context, &batch_entry(batch, i)->subscriber);
    return ok;
}
