/* A card vendor's output file: a Var_Out line names the columns of the rows below it. */
#include "base/text.h"
#include "provision/formats/readers.h"

static bool detect(const char *text)
{
    return find_line_starting(text, "var_out").at != NULL;
}

/* What follows the colon of a "name: value" line. */
static struct cursor value_of(struct cursor line)
{
    line.at += strcspn(line.at, ":\n");
    line.at += *line.at == ':';
    return line;
}

/* It shows a file that was cut short between two rows. */
static bool check_quantity(const char *text, size_t rows, struct cells *cells, struct error *error)
{
    struct cursor line = find_line_starting(text, "quantity");
    uint64_t quantity = 0;
    if (!line.at)
        return true;
    line = value_of(line);
    return !cells_read(cells, &line, ' ', error) ||
           !number_parse(&quantity, cell(cells, 0), 10, UINT32_MAX) || quantity == rows ||
           FAIL(error, "line %zu: Quantity is %s, but the file has %zu rows", cells->line,
                cell(cells, 0), rows);
}

static bool read_file(struct batch *batch, struct error *error)
{
    struct cursor cursor = find_line_starting(batch->text, "var_out");
    struct cells cells = {0};
    struct columns columns;
    size_t rows = 0;
    if (!cursor.at)
        return FAIL(error, "there is no Var_Out line");
    batch->format = "vendor";
    cursor = value_of(cursor);
    bool ok = cells_read(&cells, &cursor, '/', error) && columns_read(&columns, &cells, error);
    for (cursor_skip_blank(&cursor, "*"); ok && *cursor.at; cursor_skip_blank(&cursor, "*")) {
        ok = cells_read(&cells, &cursor, ' ', error) &&
             columns_add_row(batch, &columns, &cells, cursor.at, error);
        rows++;
    }
    ok = ok && check_quantity(batch->text, rows, &cells, error);
    buffer_free(&cells.storage);
    return ok;
}

const struct reader_of_files vendor_reader = {detect, read_file};
