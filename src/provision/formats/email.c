/* A table as it stands in sysmocom's order e-mail: each title and each value on its own line. */
#include "base/memory.h"
#include "provision/formats/readers.h"

enum { VALUE_LIMIT = 80 };

struct list {
    struct cells cells;
    char values[MAX_CELLS][VALUE_LIMIT];
};

static bool is_first_title(const struct cells *cells)
{
    const enum field field = field_of_title(cell(cells, 0));
    return cells->filled == 1 && (field == FIELD_IMSI || field == FIELD_ICCID);
}

static bool detect(const char *text)
{
    struct table_start start;
    return find_table(&start, text, is_first_title);
}

static bool is_value(const char *line)
{
    line += strspn(line, " \t");
    const size_t length = strspn(line, "0123456789abcdefABCDEF");
    const size_t letters = strcspn(line, "0123456789\n"); /* the title ACC is hex too */
    return letters < length && strchr("\n", line[length + strspn(line + length, " \t")]);
}

/* Takes up to `limit` lines, for as long as they are all values or all titles. */
static void gather(struct list *list, struct cursor *cursor, bool values, size_t limit)
{
    struct cells *cells = &list->cells;
    cells->line = cursor->line;
    for (cells->count = 0; cells->count < limit && *cursor->at && is_value(cursor->at) == values;
         cells->count++) {
        const char *start = cursor->at + strspn(cursor->at, " \t");
        snprintf(list->values[cells->count], VALUE_LIMIT, "%.*s", (int)strcspn(start, " \t\n"),
                 start);
        cells->items[cells->count] = list->values[cells->count];
        cursor_skip_line(cursor);
        cursor_skip_blank(cursor, "#");
    }
    cells->filled = cells->count;
}

static bool read_list(struct batch *batch, struct list *list, struct error *error)
{
    struct table_start start;
    struct columns columns;
    if (!find_table(&start, batch->text, is_first_title))
        return FAIL(error, "no line is the title IMSI or ICCID");
    struct cursor *cursor = &start.cursor;
    gather(list, cursor, false, MAX_CELLS);
    if (!columns_read(&columns, &list->cells, error))
        return false;
    while (is_value(cursor->at)) {
        gather(list, cursor, true, columns.count);
        if (!columns_add_row(batch, &columns, &list->cells, cursor->at, error))
            return false;
    }
    for (; *cursor->at; cursor_skip_line(cursor)) /* the sender's closing words */
        if (line_has_data(cursor->at))
            return FAIL(error, "line %zu: a value outside the table", cursor->line);
    return true;
}

static bool read_file(struct batch *batch, struct error *error)
{
    struct list *list = allocate(1, sizeof *list);
    batch->format = "email";
    const bool ok = read_list(batch, list, error);
    release(list, sizeof *list);
    return ok;
}

const struct reader_of_files email_reader = {detect, read_file};
