/*
 * A disk that can fail, as SQLite's default VFS. For the files of one directory it knows what has
 * been synced and what is only in the kernel's cache. Nothing is really synced, anywhere.
 */
#ifndef AKALIAS_TESTS_DISK_H
#define AKALIAS_TESTS_DISK_H

#include <stdbool.h>
#include <stdint.h>

/* Linux counts the pages of a failed sync as clean, so no later sync writes them. */
enum lost_pages { STAY_IN_CACHE, ARE_EVICTED, EITHER_BY_CHANCE };

struct disk_faults {
    unsigned cuts_per_sync; /* copies of the directory, as a power cut just then could leave it */
    uint64_t failing_syncs; /* a bit for each of the next ones, the lowest first */
    unsigned failing_checkpoints; /* so many syncs of the database file itself */
    enum lost_pages lost_pages;
    bool lies; /* a sync succeeds and does nothing */
    bool limited;
    int64_t room; /* if limited, the bytes by which the files may grow */
};

struct disk_counts {
    unsigned syncs;
    unsigned checkpoints;
    unsigned failures;
    unsigned cuts;
};

/* With no database open. What the directory holds counts as synced, and there are no faults. */
void disk_watch(const char *directory, uint64_t seed);
void disk_unwatch(void);

void disk_set(struct disk_faults faults);
struct disk_counts disk_counts(void);

/* Makes a copy now, without anything that is not synced. */
void disk_cut(void);

/* The directory of the oldest copy not yet taken, or NULL. The caller removes and frees it. */
char *disk_take_cut(void);

#endif
