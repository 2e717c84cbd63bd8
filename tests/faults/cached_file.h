/* One file as the kernel's cache has it and as the disk has it. */
#ifndef AKALIAS_TESTS_CACHED_FILE_H
#define AKALIAS_TESTS_CACHED_FILE_H

#include "base/buffer.h"
#include "base/rng.h"

enum { CACHE_PAGE = 4096 };

/* All zero is an empty file. */
struct cached_file {
    struct buffer cached;
    struct buffer synced;
    struct buffer dirty; /* a flag for each page */
    bool deleted;        /* since the last sync, so `synced` is a file that a cut may bring back */
};

void cached_write(struct cached_file *file, size_t offset, struct span bytes);
void cached_truncate(struct cached_file *file, size_t size);
void cached_delete(struct cached_file *file, bool durably);
void cached_sync(struct cached_file *file);

/* The dirty pages become clean unwritten. If they are evicted, reads see the disk's again. */
void cached_fail_sync(struct cached_file *file, bool evict);

/* What a power cut does to the writes that were not synced. */
enum cut {
    CUT_LOSES_ALL,
    CUT_TEARS_ONE,
    CUT_LOSES_SOME,
    CUT_LOSES_NONE,
    CUT_TEARS_SOME,
    CUT_KINDS
};

void cached_after_cut(const struct cached_file *file, enum cut cut, struct rng *rng,
                      struct buffer *left);

void cached_free(struct cached_file *file);

#endif
