/* The readers of key files (docs/formats.md). Each takes batch->text, and sets batch->format. */
#ifndef AKALIAS_PROVISION_FORMATS_READERS_H
#define AKALIAS_PROVISION_FORMATS_READERS_H

#include "provision/batch.h"
#include "provision/cells.h"

/* How far into a file its format must show. */
enum { DETECTION_LINES = 200 };

struct reader_of_files {
    bool (*detect)(const char *text);
    bool (*read)(struct batch *batch, struct error *error);
};

extern const struct reader_of_files json_reader;
extern const struct reader_of_files osmo_reader;
extern const struct reader_of_files vendor_reader;
extern const struct reader_of_files ueransim_reader;
extern const struct reader_of_files srsepc_reader;
extern const struct reader_of_files csv_reader;
extern const struct reader_of_files pysim_written_reader;
extern const struct reader_of_files hostapd_reader;
extern const struct reader_of_files email_reader;

/* The first line that starts with `word` in any case, after spaces. Its `at` is NULL if none. */
struct cursor find_line_starting(const char *text, const char *word);

/* The first line whose cells fit, with any usual delimiter. */
struct table_start {
    struct cursor cursor;
    char delimiter;
};

bool find_table(struct table_start *start, const char *text, bool (*fits)(const struct cells *));

/* Which field each column holds. */
struct columns {
    size_t count;
    enum field fields[MAX_CELLS];
    bool is_export;
};

bool columns_read(struct columns *columns, const struct cells *titles, struct error *error);
bool columns_add_row(struct batch *batch, const struct columns *columns, const struct cells *cells,
                     const char *at, struct error *error);

#endif
