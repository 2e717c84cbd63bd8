/* The operator's changes to subscribers, with all that follows from them. */
#ifndef AKALIAS_HOME_EDIT_H
#define AKALIAS_HOME_EDIT_H

#include "home/home.h"

/* Any number of changes, then edit_finish. Add nobody after a removal in the same edit. */
struct edit {
    struct home *home;
    struct map affected;    /* slots whose aliases must end or be detached */
    uint32_t open_bucket;   /* none below it has room */
    unsigned cancellations; /* that it caused */
};

/* A `plain` Milenage subscriber with the usual settings, and no IMSI or keys yet. */
struct subscriber subscriber_defaults(void);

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
