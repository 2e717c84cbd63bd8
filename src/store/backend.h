/* What a database must supply to stand behind rows.h. */
#ifndef AKALIAS_STORE_BACKEND_H
#define AKALIAS_STORE_BACKEND_H

#include "store/rows.h"

/* The first member of a backend's own struct. */
struct rows {
    const struct backend *backend;
};

struct backend {
    char *(*name)(const char *location);
    bool (*exist)(const char *location, bool *found, struct error *error);
    struct rows *(*open)(const char *location, enum rows_mode mode, unsigned patience_ms,
                         struct error *error);
    void (*close)(struct rows *rows);
    bool (*have_moved)(struct rows *rows);
    void (*foresee)(struct rows *rows, enum space space, struct key_range keys); /* optional */
    bool (*begin)(struct rows *rows, enum rows_access access, struct error *error);
    bool (*commit)(struct rows *rows, struct error *error);
    void (*rollback)(struct rows *rows);
    bool (*put)(struct rows *rows, enum space space, int64_t key, struct span value,
                struct error *error);
    bool (*erase)(struct rows *rows, enum space space, struct key_range keys, struct error *error);
    bool (*check)(struct rows *rows, enum space space, struct error *error); /* optional */
    bool (*scan)(struct rows *rows, enum space space, struct key_range keys, row_visitor *visit,
                 void *context, struct error *error);
};

extern const struct backend sqlite_backend;
extern const struct backend postgres_backend;

extern const char *const table_names[SPACE_COUNT];

/* Always false. */
bool format_is_unknown(const char *name, int format, struct error *error);

#endif
