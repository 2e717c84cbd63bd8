/* What the readers of tables share. */
#include "provision/formats/readers.h"

struct cursor find_line_starting(const char *text, const char *word)
{
    struct cursor cursor = {text, 1};
    for (; *cursor.at && cursor.line <= DETECTION_LINES; cursor_skip_line(&cursor)) {
        const char *start = cursor.at + strspn(cursor.at, " \t\"'");
        if (strncasecmp(start, word, strlen(word)) == 0)
            return (struct cursor){start, cursor.line};
    }
    return (struct cursor){0};
}

bool find_table(struct table_start *start, const char *text, bool (*fits)(const struct cells *))
{
    struct cells cells = {0};
    struct error ignored;
    bool found = false;
    start->cursor = (struct cursor){text, 1};
    for (unsigned tried = 0; !found && tried < DETECTION_LINES; tried++) {
        cursor_skip_blank(&start->cursor, "#");
        for (const char *delimiter = ",;\t| "; !found && *delimiter; delimiter++) {
            struct cursor trial = start->cursor;
            start->delimiter = *delimiter;
            found = cells_read(&cells, &trial, *delimiter, &ignored) && fits(&cells);
        }
        if (!found)
            cursor_skip_line(&start->cursor);
    }
    buffer_free(&cells.storage);
    return found;
}

/* Vendors use such titles for other things, so they count only in our own exports. */
static bool is_ours_alone(enum field field)
{
    return field >= FIELD_ISSUED || field == FIELD_PROFILE || field == FIELD_METHOD;
}

bool columns_read(struct columns *columns, const struct cells *titles, struct error *error)
{
    size_t place[FIELD_COUNT + 1] = {0};
    *columns = (struct columns){.count = titles->filled};
    for (size_t i = 0; i < columns->count; i++) {
        columns->fields[i] = field_of_title(cell(titles, i));
        columns->is_export |= columns->fields[i] == FIELD_SCHEME;
    }
    for (size_t i = 0; i < columns->count; i++) {
        enum field *field = &columns->fields[i];
        if (is_ours_alone(*field) && !columns->is_export)
            *field = FIELD_COUNT;
        if (*field != FIELD_COUNT && place[*field])
            return FAIL(error, "line %zu: columns %zu and %zu both hold %s", titles->line,
                        place[*field], i + 1, field_names[*field]);
        place[*field] = i + 1;
    }
    /* Or --op would silently stand in for an OPc that the file has. */
    for (size_t i = 0; i < columns->count && !place[FIELD_OP] && !place[FIELD_OPC]; i++)
        if (strcasestr(cell(titles, i), "opc"))
            return FAIL(error, "line %zu: title column %zu just OPc or OP, whichever it holds",
                        titles->line, i + 1);
    if (!place[FIELD_IMSI])
        return FAIL(error, "line %zu: there is no column IMSI", titles->line);
    return place[FIELD_K] ||
           FAIL(error, "line %zu: there is no column K or Ki, so this file has no keys%s",
                titles->line, columns->is_export ? "; export with --with-keys" : "");
}

/* A missing cell would shift another key into K's place, unless just our last ones are empty. */
static bool has_right_width(const struct columns *columns, const struct cells *cells)
{
    for (size_t i = cells->count; i < columns->count; i++)
        if (columns->fields[i] == FIELD_COUNT || columns->fields[i] <= FIELD_OPC)
            return false;
    return cells->filled <= columns->count;
}

bool columns_add_row(struct batch *batch, const struct columns *columns, const struct cells *cells,
                     const char *at, struct error *error)
{
    struct row row = {.sqn_base = batch->options->sqn_base};
    if (!row.sqn_base && columns->is_export)
        row.sqn_base = SQN_DECIMAL;
    if (!has_right_width(columns, cells))
        return FAIL(error, "line %zu: %zu values under %zu titles", cells->line, cells->filled,
                    columns->count);
    for (size_t i = 0; i < columns->count; i++)
        if (columns->fields[i] != FIELD_COUNT)
            row.text[columns->fields[i]] = cell(cells, i);
    return batch_add(batch, &row, ROW_WHOLE, cells->line, at, error);
}
