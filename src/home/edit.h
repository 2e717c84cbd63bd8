/* The operator's changes to subscribers, with all that follows from them. */
#ifndef AKALIAS_HOME_EDIT_H
#define AKALIAS_HOME_EDIT_H

#include "home/home.h"

/* What the saves of an edit would have done, had they been real. All zero is a new one. */
struct rehearsal {
    size_t added;
    int64_t pool_users;
    int32_t bucket_members[UINT16_MAX + 1];
    struct subscriber last; /* the only one that may be saved again */
};

/*
 * Finds one subscriber's aliases a part of the pool at a time, so that an edit need not stop the
 * server to read all of it. All zero is a new one.
 */
struct alias_search {
    uint32_t shard;
    uint64_t epoch;
    struct imsi imsi;
    uint32_t slot;
    struct holdings holds;
    struct imsi *found;
    size_t count;
    size_t capacity;
};

/* False once it is through. The state may change between calls. */
bool alias_search_step(struct alias_search *search, const struct state *state,
                       const struct subscriber *subscriber);
void alias_search_free(struct alias_search *search);

/* Any number of changes, then edit_finish. Add nobody after a removal in the same edit. */
struct edit {
    struct home *home;
    struct rehearsal *rehearsal;       /* if set, edit_save checks all and changes nothing */
    const struct alias_search *search; /* optional, for an edit of that subscriber alone */
    const char *culprit;               /* the field for which edit_save last failed */
    bool beyond_search;
    struct map affected;    /* slots whose aliases must end or be detached */
    uint32_t open_bucket;   /* none below it has room */
    unsigned cancellations; /* that it caused */
};

/* A `plain` Milenage subscriber with the usual settings, and no IMSI or keys yet. */
struct subscriber subscriber_defaults(void);

/* Whether its card goes by other identities, so that who it is must be kept from serving networks.
 */
static inline bool subscriber_hides_imsi(const struct subscriber *subscriber)
{
    return scheme_of(subscriber)->uses_pool || scheme_of(subscriber)->conceal;
}

bool subscriber_same_keys(const struct subscriber *a, const struct subscriber *b);

/* Adds a subscriber, or changes the one with that IMSI. `wanted` is a copy, and is completed. */
bool edit_save(struct edit *edit, struct subscriber *wanted, struct error *error);

void edit_remove(struct edit *edit, const struct subscriber *subscriber);

/* Ends its registrations. It may attach again at once. */
void edit_detach(struct edit *edit, const struct subscriber *subscriber);

void edit_finish(struct edit *edit);

/* Fills a new card. One that shows pseudonyms can be issued only once for each K. */
bool home_issue_card(struct home *home, const struct subscriber *subscriber,
                     struct card_state *card, struct error *error);

#endif
