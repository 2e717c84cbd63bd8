/* A table with titles: sysmocom's card data, pySim's input and key provider, and our own export. */
#include "provision/formats/readers.h"

static bool is_title_row(const struct cells *cells)
{
    uint32_t seen = 0;
    for (size_t i = 0; i < cells->count; i++)
        seen |= UINT32_C(1) << field_of_title(cell(cells, i));
    const int known = !!(seen & 1U << FIELD_IMSI) + !!(seen & 1U << FIELD_K) +
                      !!(seen & (1U << FIELD_OPC | 1U << FIELD_OP)) + !!(seen & 1U << FIELD_ICCID) +
                      !!(seen & 1U << FIELD_SCHEME);
    return known >= 2;
}

static bool detect(const char *text)
{
    struct table_start start;
    return find_table(&start, text, is_title_row);
}

static bool read_table(struct batch *batch, struct error *error)
{
    struct table_start start;
    struct cells cells = {0};
    struct columns columns;
    if (!find_table(&start, batch->text, is_title_row))
        return FAIL(error, "no line has titles such as IMSI and Ki");
    struct cursor *cursor = &start.cursor;
    bool ok = true;
    batch->format = "csv";
    for (cursor_skip_blank(cursor, "#"); ok && *cursor->at; cursor_skip_blank(cursor, "#")) {
        const bool has_data = line_has_data(cursor->at);
        const bool first = cells.count == 0;
        ok = cells_read(&cells, cursor, start.delimiter, error);
        /* Titles again: files were joined. */
        if (ok && (first || (!has_data && is_title_row(&cells))))
            ok = columns_read(&columns, &cells, error);
        else if (ok)
            ok = columns_add_row(batch, &columns, &cells, cursor->at, error);
    }
    buffer_free(&cells.storage);
    return ok;
}

const struct reader_of_files csv_reader = {detect, read_table};
