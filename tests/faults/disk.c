#include "disk.h"

#include <pthread.h>
#include <sqlite3.h>
#include <stdio.h>
#include <sys/stat.h>

#include "base/memory.h"
#include "cached_file.h"

enum { MAX_FILES = 64 };

struct watched {
    char *name;
    struct cached_file file;
};

struct handle {
    sqlite3_file base;
    struct watched *watched; /* NULL outside the directory */
    bool is_database;
    sqlite3_file real[];
};

static sqlite3_vfs *real_vfs;

/* The store may use several threads. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct disk {
    char *directory;
    struct watched files[MAX_FILES];
    size_t file_count;
    struct rng rng;
    struct disk_faults faults;
    struct disk_counts counts;
    unsigned cuts_taken;
    struct buffer left;
} disk;

static sqlite3_file *real_of(sqlite3_file *file)
{
    return ((struct handle *)file)->real;
}

#define REAL(method, ...) real_of(file)->pMethods->method(real_of(file), __VA_ARGS__)

static char *cut_path(unsigned number)
{
    return format_text("%s/cut-%u", disk.directory, number);
}

static void make_cut(enum cut cut)
{
    char *directory = cut_path(disk.counts.cuts++);
    mkdir(directory, 0700);
    for (size_t i = 0; i < disk.file_count; i++) {
        cached_after_cut(&disk.files[i].file, cut, &disk.rng, &disk.left);
        if (disk.left.size == 0)
            continue;
        char *path = format_text("%s/%s", directory, disk.files[i].name);
        FILE *out = or_abort(fopen(path, "wb"));
        if (fwrite(disk.left.data, disk.left.size, 1, out) != 1 || fclose(out) != 0)
            abort();
        free(path);
    }
    free(directory);
}

/* How many bytes of a write there is room for. */
static int take_room(const struct cached_file *file, int size, int64_t offset)
{
    const int64_t growth = offset + size - (int64_t)file->cached.size;
    if (!disk.faults.limited || growth <= 0)
        return size;
    const int64_t lacking = growth > disk.faults.room ? growth - disk.faults.room : 0;
    disk.faults.room -= growth - lacking;
    disk.counts.failures += lacking > 0;
    return lacking < size ? size - (int)lacking : 0;
}

static int on_write(sqlite3_file *file, const void *bytes, int size, sqlite3_int64 offset)
{
    struct watched *watched = ((struct handle *)file)->watched;
    if (!watched)
        return REAL(xWrite, bytes, size, offset);
    pthread_mutex_lock(&lock);
    const int fits = take_room(&watched->file, size, offset);
    cached_write(&watched->file, (size_t)offset, (struct span){bytes, (size_t)fits});
    const int result = fits > 0 ? REAL(xWrite, bytes, fits, offset) : SQLITE_OK;
    pthread_mutex_unlock(&lock);
    return fits < size ? SQLITE_FULL : result;
}

static int on_truncate(sqlite3_file *file, sqlite3_int64 size)
{
    struct watched *watched = ((struct handle *)file)->watched;
    pthread_mutex_lock(&lock);
    if (watched)
        cached_truncate(&watched->file, (size_t)size);
    pthread_mutex_unlock(&lock);
    return REAL(xTruncate, size);
}

static void fail_sync(sqlite3_file *file, struct cached_file *cache)
{
    const enum lost_pages fate = disk.faults.lost_pages;
    const bool evict = fate == EITHER_BY_CHANCE ? rng_below(&disk.rng, 2) : fate == ARE_EVICTED;
    cached_fail_sync(cache, evict);
    for (size_t at = 0; evict && at < cache->cached.size; at += CACHE_PAGE) {
        const size_t rest = cache->cached.size - at;
        REAL(xWrite, cache->cached.data + at, rest < CACHE_PAGE ? (int)rest : CACHE_PAGE,
             (sqlite3_int64)at);
    }
    disk.counts.failures++;
}

static int on_sync(sqlite3_file *file, int flags)
{
    const struct handle *handle = (struct handle *)file;
    struct disk_faults *faults = &disk.faults;
    (void)flags;
    if (!handle->watched)
        return SQLITE_OK;
    pthread_mutex_lock(&lock);
    disk.counts.syncs++;
    disk.counts.checkpoints += handle->is_database;
    const uint64_t first_kind = rng_below(&disk.rng, CUT_KINDS);
    for (unsigned i = 0; i < faults->cuts_per_sync; i++)
        make_cut((enum cut)((first_kind + i) % CUT_KINDS));
    const bool checkpoint_fails = handle->is_database && faults->failing_checkpoints > 0;
    const bool fails = checkpoint_fails || faults->failing_syncs & 1;
    faults->failing_checkpoints -= checkpoint_fails;
    faults->failing_syncs >>= 1;
    if (fails)
        fail_sync(file, &handle->watched->file);
    else if (!faults->lies)
        cached_sync(&handle->watched->file);
    pthread_mutex_unlock(&lock);
    return fails ? SQLITE_IOERR_FSYNC : SQLITE_OK;
}

static int on_close(sqlite3_file *file)
{
    return real_of(file)->pMethods->xClose(real_of(file));
}

static int on_read(sqlite3_file *file, void *bytes, int size, sqlite3_int64 offset)
{
    return REAL(xRead, bytes, size, offset);
}

static int on_size(sqlite3_file *file, sqlite3_int64 *size)
{
    return REAL(xFileSize, size);
}

static int on_lock(sqlite3_file *file, int level)
{
    return REAL(xLock, level);
}

static int on_unlock(sqlite3_file *file, int level)
{
    return REAL(xUnlock, level);
}

static int on_check_lock(sqlite3_file *file, int *reserved)
{
    return REAL(xCheckReservedLock, reserved);
}

static int on_control(sqlite3_file *file, int operation, void *argument)
{
    return REAL(xFileControl, operation, argument);
}

static int on_sector_size(sqlite3_file *file)
{
    return real_of(file)->pMethods->xSectorSize(real_of(file));
}

static int on_characteristics(sqlite3_file *file)
{
    return real_of(file)->pMethods->xDeviceCharacteristics(real_of(file));
}

static int on_shm_map(sqlite3_file *file, int region, int size, int extend, void volatile **memory)
{
    return REAL(xShmMap, region, size, extend, memory);
}

static int on_shm_lock(sqlite3_file *file, int offset, int count, int flags)
{
    return REAL(xShmLock, offset, count, flags);
}

static void on_shm_barrier(sqlite3_file *file)
{
    real_of(file)->pMethods->xShmBarrier(real_of(file));
}

static int on_shm_unmap(sqlite3_file *file, int delete)
{
    return REAL(xShmUnmap, delete);
}

/* A file that is new to us is taken as synced. `file` may be NULL, to find only known ones. */
static struct watched *find(const char *path, sqlite3_file *file)
{
    const char *slash = path && disk.directory ? strrchr(path, '/') : NULL;
    if (!slash || !span_equal(span_of_text(disk.directory),
                              (struct span){(const uint8_t *)path, (size_t)(slash - path)}))
        return NULL;
    for (size_t i = 0; i < disk.file_count; i++)
        if (strcmp(disk.files[i].name, slash + 1) == 0)
            return &disk.files[i];
    if (!file)
        return NULL;
    struct watched *added = or_abort(disk.file_count < MAX_FILES ? disk.files : NULL);
    added += disk.file_count++;
    added->name = format_text("%s", slash + 1);
    sqlite3_int64 size = 0;
    REAL(xFileSize, &size);
    for (sqlite3_int64 at = 0; at < size; at += CACHE_PAGE) {
        uint8_t page[CACHE_PAGE];
        const int part = size - at < CACHE_PAGE ? (int)(size - at) : CACHE_PAGE;
        REAL(xRead, page, part, at);
        cached_write(&added->file, (size_t)at, (struct span){page, (size_t)part});
    }
    cached_sync(&added->file);
    return added;
}

static int on_open(sqlite3_vfs *vfs, const char *path, sqlite3_file *file, int flags, int *granted)
{
    static const sqlite3_io_methods methods = {2,
                                               on_close,
                                               on_read,
                                               on_write,
                                               on_truncate,
                                               on_sync,
                                               on_size,
                                               on_lock,
                                               on_unlock,
                                               on_check_lock,
                                               on_control,
                                               on_sector_size,
                                               on_characteristics,
                                               on_shm_map,
                                               on_shm_lock,
                                               on_shm_barrier,
                                               on_shm_unmap,
                                               NULL,
                                               NULL};
    struct handle *handle = (struct handle *)file;
    (void)vfs;
    file->pMethods = NULL;
    const int result = real_vfs->xOpen(real_vfs, path, handle->real, flags, granted);
    if (result != SQLITE_OK)
        return result;
    file->pMethods = &methods;
    handle->is_database = flags & SQLITE_OPEN_MAIN_DB;
    pthread_mutex_lock(&lock);
    handle->watched = find(path, file);
    pthread_mutex_unlock(&lock);
    return SQLITE_OK;
}

static int on_delete(sqlite3_vfs *vfs, const char *path, int sync_directory)
{
    (void)vfs;
    pthread_mutex_lock(&lock);
    struct watched *watched = find(path, NULL);
    if (watched)
        cached_delete(&watched->file, sync_directory && !disk.faults.lies);
    pthread_mutex_unlock(&lock);
    return real_vfs->xDelete(real_vfs, path, 0);
}

void disk_watch(const char *directory, uint64_t seed)
{
    static sqlite3_vfs vfs;
    if (!real_vfs) {
        real_vfs = sqlite3_vfs_find(NULL);
        vfs = *real_vfs;
        vfs.zName = "faulty";
        vfs.szOsFile += (int)sizeof(struct handle);
        vfs.xOpen = on_open;
        vfs.xDelete = on_delete;
        sqlite3_vfs_register(&vfs, true);
    }
    disk_unwatch();
    disk.directory = or_abort(realpath(directory, NULL));
    rng_seed(&disk.rng, seed);
}

void disk_unwatch(void)
{
    for (size_t i = 0; i < disk.file_count; i++) {
        free(disk.files[i].name);
        cached_free(&disk.files[i].file);
    }
    free(disk.directory);
    buffer_free(&disk.left);
    disk = (struct disk){0};
}

void disk_set(struct disk_faults faults)
{
    pthread_mutex_lock(&lock);
    disk.faults = faults;
    pthread_mutex_unlock(&lock);
}

struct disk_counts disk_counts(void)
{
    pthread_mutex_lock(&lock);
    const struct disk_counts counts = disk.counts;
    pthread_mutex_unlock(&lock);
    return counts;
}

void disk_cut(void)
{
    pthread_mutex_lock(&lock);
    make_cut(CUT_LOSES_ALL);
    pthread_mutex_unlock(&lock);
}

char *disk_take_cut(void)
{
    pthread_mutex_lock(&lock);
    char *path = disk.cuts_taken < disk.counts.cuts ? cut_path(disk.cuts_taken++) : NULL;
    pthread_mutex_unlock(&lock);
    return path;
}
