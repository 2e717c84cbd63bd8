/* Whole files. New ones are readable by their owner alone, for most of ours hold keys. */
#ifndef AKALIAS_BASE_FILE_H
#define AKALIAS_BASE_FILE_H

#include "base/buffer.h"
#include "base/error.h"

/* Appends the contents, and a NUL that is not counted. "-" is standard input. */
bool file_read(struct buffer *contents, const char *path, size_t limit, struct error *error);

/* A file under a temporary name beside `path`, which nobody sees until it is whole. */
struct draft {
    int fd;
    char *temporary;
    char *path;
};

enum draft_mode { DRAFT_KEEP_EXISTING, DRAFT_REPLACE };

bool draft_open(struct draft *draft, const char *path, struct error *error);

/* Writes and syncs. */
bool draft_write(const struct draft *draft, struct span contents, struct error *error);

/* Gives the file its name, durably. */
bool draft_publish(struct draft *draft, enum draft_mode mode, struct error *error);

/* Always called, last. Removes the file unless it was published. */
void draft_close(struct draft *draft);

/* All of the above in one. */
bool file_write(const char *path, struct span contents, enum draft_mode mode, struct error *error);

bool file_exists(const char *path);

#endif
