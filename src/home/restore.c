#include "home/restore.h"

#include "base/clock.h"
#include "base/secret.h"
#include "home/edit.h"

/* What the operator did since the backup is undone, but a card cannot be taken back. */
static void keep_what_the_card_knows(struct state *state, const struct subscriber *old,
                                     const struct subscriber *live)
{
    struct subscriber kept = *old;
    const bool issued_since = subscriber_has_card(live) && !(old->issued >> live->scheme & 1);
    if (issued_since && (old->scheme == live->scheme || !subscriber_has_card(old))) {
        kept.scheme = live->scheme;
        kept.has_bucket = live->has_bucket;
        kept.bucket = live->bucket;
        kept.sqn = live->sqn;
    } else if (old->scheme == live->scheme && scheme_of(old)->restored &&
               live->sqn.value > old->sqn.value) {
        kept.sqn = live->sqn;
    }
    kept.issued |= live->issued;
    state_put_subscriber(state, &kept);
    wipe(&kept, sizeof kept);
}

/* A token or key that was withdrawn must not come back. A new, other site takes them. */
static void keep_texts(struct state *state, const struct state *live, enum text_kind kind)
{
    const struct texts *kept = &live->texts[kind];
    if (kept->last == 0 &&
        !secret_equal(state->site.k_group, live->site.k_group, sizeof live->site.k_group))
        return;
    texts_clear(&state->texts[kind]);
    for (uint32_t number = 1; number <= kept->last; number++)
        state_put_text(state, kind, number, texts_get(kept, number));
}

void home_ready_restored(struct home *restored, const struct state *live, int64_t age)
{
    struct state *state = restored->context.state;
    const uint64_t steps = RESTORE_MIN_STEPS + (uint64_t)(age > 0 ? age : 0);
    if (live) {
        keep_texts(state, live, TEXT_PSEUDONYM_KEY);
        keep_texts(state, live, TEXT_TOKEN);
    }
    for (uint32_t slot = 0; slot < state->slot_count; slot++) {
        struct subscriber *subscriber = state_slot(state, slot);
        if (!subscriber)
            continue;
        if (scheme_of(subscriber)->restored)
            scheme_of(subscriber)->restored(&restored->context, subscriber, steps);
        const struct subscriber *now = live ? state_find(live, subscriber->imsi) : NULL;
        if (now && subscriber_same_keys(subscriber, now))
            keep_what_the_card_knows(state, subscriber, now);
        state->changes.size = 0; /* all of it will be written as pages */
    }
}

bool home_restore(const struct config *config, struct store *store, struct backup *backup,
                  struct restore_report *report, struct error *error)
{
    struct rng rng = {0};
    struct home home;
    *report = (struct restore_report){.subscribers = backup->head.subscribers,
                                      .made_at = (int64_t)backup->head.written};
    const bool readable = store_refresh(store, error);
    const bool whole = readable && (store->remote || store_is_whole(store));
    if (!readable && !store_may_start_afresh(store))
        return false;
    if (readable && !store_begin(store, error))
        return false;
    home_open(&home, config, &backup->state, &rng);
    home.context.now = clock_now();
    home_ready_restored(&home, readable ? &store->state : NULL, home.context.now - report->made_at);
    home_close(&home);
    return whole ? backup_install(store, backup, error)
                 : backup_install_afresh(store, backup, &report->damaged_kept_as, error);
}
