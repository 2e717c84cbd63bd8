/* Lines of text cut into cells, as spreadsheets and people write them. */
#ifndef AKALIAS_PROVISION_CELLS_H
#define AKALIAS_PROVISION_CELLS_H

#include "base/buffer.h"
#include "base/error.h"

enum { MAX_CELLS = 512, MAX_RECORD_SIZE = 1 << 16 };

struct cursor {
    const char *at;
    size_t line;
};

/* All zero is ready for use. */
struct cells {
    const char *items[MAX_CELLS]; /* trimmed, and without quotes */
    size_t count;
    size_t filled; /* the count without the empty ones at the end */
    size_t line;
    struct buffer storage;
};

/* Reads one record. A space as the delimiter stands for any run of spaces and tabs. */
bool cells_read(struct cells *cells, struct cursor *cursor, char delimiter, struct error *error);

/* Empty beyond the last. */
static inline const char *cell(const struct cells *cells, size_t index)
{
    return index < cells->count ? cells->items[index] : "";
}

void cursor_skip_line(struct cursor *cursor);

/* Passes over empty lines, lines of delimiters, and those that start with a character of `marks`.
 */
void cursor_skip_blank(struct cursor *cursor, const char *marks);

/* Whether the line has a run of hex digits as long as an IMSI, which no title has. */
bool line_has_data(const char *line);

#endif
