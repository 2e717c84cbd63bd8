/*
 * The audit log: entries, numbered from 1, that are never changed or removed. What an entry says is
 * the caller's business. None of this needs `state`, and none may be called after store_begin.
 */
#ifndef AKALIAS_STORE_AUDIT_H
#define AKALIAS_STORE_AUDIT_H

#include "store/store.h"

/* True once all are durable. After a failure they may or may not be kept. */
bool audit_append(struct store *store, const struct span *entries, size_t count,
                  struct error *error);

/* Visits at most `limit` entries in order, from number `first` on. A row's key is its number. */
bool audit_read(struct store *store, uint64_t first, uint64_t limit, row_visitor *visit,
                void *context, struct error *error);

/* For this folder, in transactions on both: appends the entries that `to` lacks. */
bool audit_merge(struct vault *to, struct vault *from, struct error *error);

/* The same, for as many as can still be read. */
bool audit_salvage(struct vault *to, struct vault *damaged, struct error *error);
bool audit_check(struct vault *vault, struct error *error);

#endif
