/*
 * SQLite's write-ahead log after a failed sync. Linux then counts the unwritten pages as clean:
 * reads may still show them, but no later sync writes them. So they must be written again.
 */
#ifndef AKALIAS_STORE_WAL_H
#define AKALIAS_STORE_WAL_H

#include <sqlite3.h>
#include <stdbool.h>

/*
 * Whether the log was found at an open, and nothing has been committed since. Its last commit may
 * be one whose sync failed, and a power cut would lose whatever was put behind that.
 */
bool wal_is_inherited(sqlite3 *db);

/* In a write transaction: writes the log over itself and syncs it. Returns SQLite's result. */
int wal_rewrite(sqlite3 *db);

/*
 * A passive checkpoint. One that a reader cuts short is not synced, so when one fails, the next
 * starts again from the beginning of the log.
 */
int wal_checkpoint(sqlite3 *db);

#endif
