#include "store/wal.h"

#include <stddef.h>
#include <stdint.h>

/* Words of the shared index, as SQLite's "WAL-mode File Format" lays it out. */
enum { WORD_COMMITS = 2, WORD_LAST_FRAME = 4, WORD_FRAMES_COPIED = 24, INDEX_REGION = 32768 };

enum { REWRITE_STEP = 32768 };

static sqlite3_file *file_of(sqlite3 *db, int pointer)
{
    sqlite3_file *file = NULL;
    sqlite3_file_control(db, "main", pointer, (void *)&file);
    return file && file->pMethods ? file : NULL;
}

/* NULL unless the log is open. */
static volatile uint32_t *index_of(sqlite3 *db)
{
    sqlite3_file *file = file_of(db, SQLITE_FCNTL_FILE_POINTER);
    volatile void *words = NULL;
    if (file && file_of(db, SQLITE_FCNTL_JOURNAL_POINTER))
        file->pMethods->xShmMap(file, 0, INDEX_REGION, 0, &words);
    return words;
}

bool wal_is_inherited(sqlite3 *db)
{
    const volatile uint32_t *words = index_of(db);
    return words && words[WORD_COMMITS] == 0 && words[WORD_LAST_FRAME] > 0;
}

int wal_rewrite(sqlite3 *db)
{
    sqlite3_file *log = file_of(db, SQLITE_FCNTL_JOURNAL_POINTER);
    sqlite3_int64 size = 0;
    int result = log ? log->pMethods->xFileSize(log, &size) : SQLITE_IOERR;
    for (sqlite3_int64 at = 0; result == SQLITE_OK && at < size; at += REWRITE_STEP) {
        uint8_t bytes[REWRITE_STEP];
        const int part = size - at < REWRITE_STEP ? (int)(size - at) : REWRITE_STEP;
        result = log->pMethods->xRead(log, bytes, part, at);
        if (result == SQLITE_OK)
            result = log->pMethods->xWrite(log, bytes, part, at);
    }
    return result == SQLITE_OK ? log->pMethods->xSync(log, SQLITE_SYNC_NORMAL) : result;
}

int wal_checkpoint(sqlite3 *db)
{
    const int result = sqlite3_wal_checkpoint_v2(db, "main", SQLITE_CHECKPOINT_PASSIVE, NULL, NULL);
    volatile uint32_t *words = result == SQLITE_OK || result == SQLITE_BUSY ? NULL : index_of(db);
    if (words)
        words[WORD_FRAMES_COPIED] = 0;
    return result;
}
