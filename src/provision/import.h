/* Importing key files: read all, then merge all or nothing. */
#ifndef AKALIAS_PROVISION_IMPORT_H
#define AKALIAS_PROVISION_IMPORT_H

#include "home/home.h"
#include "provision/batch.h"

#define IMPORT_MAX_FILE_SIZE ((size_t)4 << 30)

bool import_format_exists(const char *name);

/* For messages. The caller frees it. */
char *import_format_names(void);

/* The paths must outlive the batch. */
bool import_read(struct batch *batch, const char *const *paths, size_t count, struct error *error);

struct import_counts {
    size_t added;
    size_t updated;
    size_t unchanged;
};

/* After a failure the state is half changed, and must be abandoned. */
bool import_merge(struct home *home, struct batch *batch, struct import_counts *counts,
                  struct error *error);

/* What was counted. */
const char *remark_text(enum remark remark);

#endif
