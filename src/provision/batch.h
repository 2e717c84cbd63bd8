/* The subscribers of one import, all read and checked before any is stored. */
#ifndef AKALIAS_PROVISION_BATCH_H
#define AKALIAS_PROVISION_BATCH_H

#include "config/config.h"
#include "provision/fields.h"

enum { BATCH_CHUNK = 4096 };

struct progress {
    /* May be NULL. */
    void (*report)(void *context, const char *stage, size_t done, size_t total);
    void *context;
};

static inline void progress_report(struct progress progress, const char *stage, size_t done,
                                   size_t total)
{
    if (progress.report)
        progress.report(progress.context, stage, done, total);
}

struct import_options {
    const char *format; /* NULL to detect it */
    const char *scheme; /* NULL for the file's own, or else plain */
    const char *op;     /* for rows that have neither OP nor OPc */
    const char *profile;
    enum sqn_base sqn_base; /* for tables that do not settle it */
    bool skip_unsupported;
    bool replace_keys;
    bool update;
    size_t max_count; /* 0 is no limit; a batch that is refused for it has one more */
    struct progress progress;
};

struct entry {
    struct subscriber subscriber; /* its profile is a number in the batch's own list */
    uint32_t given;               /* a bit for each field */
    uint32_t line;
    const char *path;
};

static inline bool entry_has(const struct entry *entry, enum field field)
{
    return entry->given >> field & 1;
}

/* What a reader passed over, for the user to hear of. */
enum remark {
    REMARK_UNSUPPORTED,
    REMARK_NO_3G_KEY,
    REMARK_REPROGRAMMED,
    REMARK_PCC_RULES,
    REMARK_KEPT_VALUES,
    REMARK_COUNT
};

/* All zero but for the first two is an empty batch. */
struct batch {
    const struct config *config;
    const struct import_options *options;

    struct entry **chunks;
    size_t chunk_capacity;
    size_t count;
    struct map entry_by_imsi;
    struct texts profiles;
    struct map imsi_by_auc_id; /* PyHSS */
    size_t remarks[REMARK_COUNT];

    /* What issued cards in an export depend on. */
    struct imsi pool;
    bool has_k_group;
    struct key_group k_group;

    /* The file that is being read. */
    const char *path;
    const char *format;
    const char *text;
    size_t size;
};

static inline struct entry *batch_entry(const struct batch *batch, size_t index)
{
    return &batch->chunks[index / BATCH_CHUNK][index % BATCH_CHUNK];
}

enum row_kind {
    ROW_WHOLE,
    ROW_LATEST_WINS, /* an earlier row for the same card is out of date */
    ROW_KEYLESS,     /* it adds to a subscriber whose keys are elsewhere */
};

/* `at` is how far the reader has got in the text. Errors start with the line. */
bool batch_add(struct batch *batch, struct row *row, enum row_kind kind, size_t line,
               const char *at, struct error *error);

/* A row that akalias cannot serve: an error, unless the user chose to skip those. */
bool batch_unsupported(struct batch *batch, size_t line, const char *why, struct error *error);

/* A name that the configuration has, or a whole profile. */
bool profile_text_check(const struct config *config, const char *text, struct error *error);

void batch_free(struct batch *batch);

#endif
