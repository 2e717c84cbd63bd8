#include "provision/formats/sql.h"

#include <ctype.h>
#include <strings.h>

#include "base/memory.h"

enum { TOKEN_END = 0, TOKEN_WORD = 'w', TOKEN_STRING = 's' }; /* or a mark of punctuation */

struct scanner {
    struct cursor cursor;
    char kind;
    char text[SQL_WORD_LIMIT];
    size_t line;

    struct sql_words declared; /* the table's columns */
    struct sql_words named;    /* those that an INSERT lists */
    struct sql_row row;
};

static void advance(struct cursor *cursor)
{
    cursor->line += *cursor->at++ == '\n';
}

static void skip_space_and_comments(struct cursor *cursor)
{
    for (;;) {
        const char *end = cursor->at + !!isspace((unsigned char)*cursor->at);
        if (strncmp(cursor->at, "--", 2) == 0)
            end = strchrnul(cursor->at, '\n');
        else if (strncmp(cursor->at, "/*", 2) == 0)
            end = strstr(cursor->at, "*/") ? strstr(cursor->at, "*/") + 2 : strchr(cursor->at, 0);
        if (end == cursor->at)
            return;
        while (cursor->at < end)
            advance(cursor);
    }
}

static bool is_word_character(char c)
{
    return isalnum((unsigned char)c) || c == '_' || c == '.' || c == '-' || c == '+';
}

static void next_token(struct scanner *scanner)
{
    struct cursor *cursor = &scanner->cursor;
    size_t length = 0;
    skip_space_and_comments(cursor);
    const char first = *cursor->at;
    const bool quoted = first == '\'' || first == '"' || first == '`';
    scanner->line = cursor->line;
    scanner->kind = first == '\'' ? TOKEN_STRING : TOKEN_WORD;
    if (!is_word_character(first)) {
        if (!quoted)
            scanner->kind = first;
        cursor->at += first != '\0';
    }
    while (quoted ? *cursor->at != '\0'
                  : scanner->kind == TOKEN_WORD && is_word_character(*cursor->at)) {
        if (quoted && *cursor->at == first && *++cursor->at != first)
            break;
        if (length + 1 < sizeof scanner->text)
            scanner->text[length++] = *cursor->at;
        advance(cursor);
    }
    scanner->text[length] = '\0';
}

static bool accept_word(struct scanner *scanner, const char *word)
{
    const bool found = (scanner->kind == TOKEN_WORD || scanner->kind == TOKEN_STRING) &&
                       strcasecmp(scanner->text, word) == 0;
    if (found)
        next_token(scanner);
    return found;
}

/* The first token of each item between parentheses. */
static bool read_list(struct scanner *scanner, struct sql_words *words, struct error *error)
{
    const size_t line = scanner->line;
    bool item_starts = true;
    words->count = 0;
    if (scanner->kind != '(')
        return FAIL(error, "line %zu: a '(' is missing", line);
    for (size_t depth = 1; depth > 0;) {
        next_token(scanner);
        if (scanner->kind == TOKEN_END || scanner->kind == ';')
            return FAIL(error, "line %zu: this statement is cut short", line);
        if (item_starts && words->count == SQL_MAX_COLUMNS)
            return FAIL(error, "line %zu: more than %d columns", line, SQL_MAX_COLUMNS);
        if (item_starts) {
            const bool null = scanner->kind == TOKEN_WORD && strcasecmp(scanner->text, "NULL") == 0;
            memcpy(words->items[words->count], scanner->text, SQL_WORD_LIMIT);
            words->items[words->count++][null ? 0 : SQL_WORD_LIMIT - 1] = '\0';
        }
        depth = depth + (scanner->kind == '(') - (scanner->kind == ')');
        item_starts = depth == 1 && scanner->kind == ',';
    }
    next_token(scanner);
    return true;
}

static bool read_insert(struct scanner *scanner, sql_visitor *visit, void *context,
                        struct error *error)
{
    struct sql_row *row = &scanner->row;
    row->columns = scanner->kind == '(' ? &scanner->named : &scanner->declared;
    if (scanner->kind == '(' && !read_list(scanner, &scanner->named, error))
        return false;
    if (row->columns->count == 0)
        return FAIL(error, "line %zu: no CREATE TABLE has named these columns", scanner->line);
    if (!accept_word(scanner, "VALUES"))
        return FAIL(error, "line %zu: VALUES is missing", scanner->line);
    for (;; next_token(scanner)) {
        row->line = scanner->line;
        row->at = scanner->cursor.at;
        if (!read_list(scanner, &row->values, error))
            return false;
        if (row->values.count > row->columns->count)
            return FAIL(error, "line %zu: more values than columns", row->line);
        if (!visit(context, row, error))
            return false;
        if (scanner->kind != ',')
            return true;
    }
}

static bool read_statement(struct scanner *scanner, const char *table, sql_visitor *visit,
                           void *context, struct error *error)
{
    if (accept_word(scanner, "INSERT"))
        return !accept_word(scanner, "INTO") || !accept_word(scanner, table) ||
               read_insert(scanner, visit, context, error);
    if (!accept_word(scanner, "CREATE") || !accept_word(scanner, "TABLE"))
        return true;
    if (accept_word(scanner, "IF") && accept_word(scanner, "NOT"))
        accept_word(scanner, "EXISTS");
    return !accept_word(scanner, table) || read_list(scanner, &scanner->declared, error);
}

bool sql_scan(const char *text, const char *table, sql_visitor *visit, void *context,
              struct error *error)
{
    struct scanner *scanner = allocate(1, sizeof *scanner);
    bool ok = true;
    bool in_transaction = false;
    scanner->cursor = (struct cursor){text, 1};
    for (next_token(scanner); ok && scanner->kind != TOKEN_END; next_token(scanner)) {
        in_transaction |= accept_word(scanner, "BEGIN");
        in_transaction &= !accept_word(scanner, "COMMIT");
        ok = read_statement(scanner, table, visit, context, error);
        while (ok && scanner->kind != ';' && scanner->kind != TOKEN_END)
            next_token(scanner);
    }
    if (ok && in_transaction)
        ok = FAIL(error, "line %zu: the dump ends without COMMIT, so it is cut short",
                  scanner->line);
    release(scanner, sizeof *scanner);
    return ok;
}

const char *sql_value(const struct sql_row *row, const char *column)
{
    for (size_t i = 0; i < row->values.count; i++)
        if (strcasecmp(row->columns->items[i], column) == 0)
            return row->values.items[i];
    return "";
}
