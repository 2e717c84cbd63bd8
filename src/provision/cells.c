#include "provision/cells.h"

#include <ctype.h>

enum { DATA_RUN = 13 };

static const char *skip_spaces(const char *at, char delimiter)
{
    while (*at == ' ' || (*at == '\t' && delimiter != '\t'))
        at++;
    return at;
}

static bool ends_cell(char c, char delimiter)
{
    return c == delimiter || c == '\n' || c == '\0' || (delimiter == ' ' && c == '\t');
}

/* RFC 4180. Returns what follows the closing quote, or NULL if there is none within the limit. */
static const char *copy_quoted(char **to, const char *at, const char *record, size_t *line)
{
    for (at++; *at && at - record < MAX_RECORD_SIZE; at++) {
        if (*at == '"' && *++at != '"')
            return at;
        *line += *at == '\n';
        *(*to)++ = *at;
    }
    return NULL;
}

/* An apostrophe in front, ="...", or single quotes: all are ways to keep leading zeros. */
static char *tidy(char *start, char *end)
{
    while (start < end && isspace((unsigned char)*start))
        start++;
    while (end > start && isspace((unsigned char)end[-1]))
        end--;
    if (end - start >= 3 && start[0] == '=' && start[1] == '"' && end[-1] == '"') {
        start += 2;
        end--;
    } else if (start < end && *start == '\'') {
        start++;
        end -= start < end && end[-1] == '\'';
    }
    *end = '\0';
    return start;
}

bool cells_read(struct cells *cells, struct cursor *cursor, char delimiter, struct error *error)
{
    char *to = (char *)buffer_reserve(&cells->storage, MAX_RECORD_SIZE + 2 * MAX_CELLS);
    const char *at = cursor->at;
    const char *const begin = at;
    cells->count = cells->filled = 0;
    cells->line = cursor->line;
    do {
        char *start = to;
        at = skip_spaces(at + (cells->count > 0), delimiter);
        if (cells->count == MAX_CELLS)
            return FAIL(error, "line %zu: more than %d columns", cells->line, MAX_CELLS);
        if (*at == '"')
            at = copy_quoted(&to, at, begin, &cursor->line);
        if (!at)
            return FAIL(error, "line %zu: a quotation mark is never closed", cells->line);
        while (!ends_cell(*at, delimiter) && at - begin < MAX_RECORD_SIZE)
            *to++ = *at++;
        if (!ends_cell(*at, delimiter))
            return FAIL(error, "line %zu: longer than %d bytes", cells->line, MAX_RECORD_SIZE);
        cells->items[cells->count++] = tidy(start, to++);
        if (*cells->items[cells->count - 1])
            cells->filled = cells->count;
    } while (*at && *at != '\n');
    cursor->at = at;
    cursor_skip_line(cursor);
    return true;
}

void cursor_skip_line(struct cursor *cursor)
{
    cursor->at = strchrnul(cursor->at, '\n');
    cursor->at += *cursor->at == '\n';
    cursor->line++;
}

void cursor_skip_blank(struct cursor *cursor, const char *marks)
{
    while (*cursor->at) {
        const char first = cursor->at[strspn(cursor->at, " \t,;|\"")];
        const char mark = cursor->at[strspn(cursor->at, " \t\"")];
        if (first && first != '\n' && !strchr(marks, mark))
            return;
        cursor_skip_line(cursor);
    }
}

bool line_has_data(const char *line)
{
    size_t run = 0;
    for (; *line && *line != '\n' && run < DATA_RUN; line++)
        run = isxdigit((unsigned char)*line) ? run + 1 : 0;
    return run == DATA_RUN;
}
