/* Items that are kept for a while, in memory only. When it is full, the oldest gives way. */
#ifndef AKALIAS_STATE_EXPIRING_H
#define AKALIAS_STATE_EXPIRING_H

#include "state/map.h"

struct expiring_item {
    struct expiring_item *older;
    struct expiring_item *newer;
    uint64_t key;
    uint64_t added;
    size_t size;
    max_align_t contents[];
};

/* All zero but for the first two is an empty one. Times are in any one unit. */
struct expiring {
    size_t limit;
    uint64_t lifetime;

    struct map by_key;
    struct expiring_item *oldest;
    struct expiring_item *newest;
};

/* Zeroed, and in place of any item with that key. The key's lowest bit is ignored. */
void *expiring_add(struct expiring *table, uint64_t key, size_t size, uint64_t now);

/* NULL if there is none, or none any more. */
void *expiring_find(struct expiring *table, uint64_t key, uint64_t now);

/* Whatever its age. */
struct expiring_item *expiring_item(const struct expiring *table, uint64_t key);
bool expiring_is_old(const struct expiring *table, const struct expiring_item *item, uint64_t now);

/* After items were added out of the order of their times. */
void expiring_sort(struct expiring *table);

/* These wipe what they drop. */
void expiring_remove(struct expiring *table, uint64_t key);
void expiring_drop_old(struct expiring *table, uint64_t now);
void expiring_clear(struct expiring *table);

#endif
