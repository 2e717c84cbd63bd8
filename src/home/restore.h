/* Going back to a backup without repeating a sequence number or an alias. */
#ifndef AKALIAS_HOME_RESTORE_H
#define AKALIAS_HOME_RESTORE_H

#include "home/home.h"
#include "store/backup.h"

enum { RESTORE_MIN_STEPS = 65536 };

/*
 * Readies the state of `restored`, which a backup made `age` seconds ago. `live`, if there is one,
 * is the state that it replaces, and shows how far the cards have really got.
 */
void home_ready_restored(struct home *restored, const struct state *live, int64_t age);

struct restore_report {
    size_t subscribers;
    int64_t made_at;
    char *damaged_kept_as; /* if the live database was damaged; the caller frees it */
};

bool home_restore(const struct config *config, struct store *store, struct backup *backup,
                  struct restore_report *report, struct error *error);

#endif
