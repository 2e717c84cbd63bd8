/*
 * Moving a site to another database. At no moment are both in service: the copy arrives, the
 * original is marked as left, and only then is the copy put in service.
 */
#ifndef AKALIAS_STORE_MIGRATE_H
#define AKALIAS_STORE_MIGRATE_H

#include "store/store.h"

/* Also finishes one that was interrupted. `*copied` is false if that had copied everything. */
bool store_migrate(struct store *from, struct store *to, bool *copied, struct error *error);

#endif
