/* Importing key files: read all, then merge all or nothing. */
#ifndef AKALIAS_PROVISION_IMPORT_H
#define AKALIAS_PROVISION_IMPORT_H

#include <jansson.h>

#include "home/home.h"
#include "provision/batch.h"

#define IMPORT_MAX_FILE_SIZE ((size_t)4 << 30)

/* An option's value by its name on the command line, or NULL; anything for a switch that is on. */
typedef const char *option_source(const void *source, const char *name);

/* The values must outlive `options`. On failure, `culprit` is the option's name. */
bool import_options_read(struct import_options *options, option_source *get, const void *source,
                         const struct config *config, const char **culprit, struct error *error);

/* The paths must outlive the batch. */
bool import_read(struct batch *batch, const char *const *paths, size_t count, struct error *error);

/* The same for one file's bytes, which it frees. `name` stands for the path. */
bool import_read_bytes(struct batch *batch, const char *name, struct buffer *bytes,
                       struct error *error);

struct import_counts {
    size_t added;
    size_t updated;
    size_t unchanged;
};

/* Fails and counts just as import_merge would now, but changes nothing. */
bool import_rehearse(struct home *home, struct batch *batch, struct import_counts *counts,
                     struct error *error);

/* After a failure the state is half changed, and must be abandoned. */
bool import_merge(struct home *home, struct batch *batch, struct import_counts *counts,
                  struct error *error);

json_t *import_report(const struct batch *batch, struct import_counts counts, bool dry_run);

/* What was counted. */
const char *remark_text(enum remark remark);

#endif
