/* The rows in the output of `sqlite3 .dump`. The text is only read; none of it is ever run. */
#ifndef AKALIAS_PROVISION_FORMATS_SQL_H
#define AKALIAS_PROVISION_FORMATS_SQL_H

#include "provision/cells.h"

enum { SQL_MAX_COLUMNS = 64, SQL_WORD_LIMIT = 96 };

/* Longer words are cut short. */
struct sql_words {
    size_t count;
    char items[SQL_MAX_COLUMNS][SQL_WORD_LIMIT];
};

struct sql_row {
    const struct sql_words *columns;
    struct sql_words values;
    size_t line;
    const char *at;
};

/* Empty for NULL, and for a column that the table lacks. */
const char *sql_value(const struct sql_row *row, const char *column);

typedef bool sql_visitor(void *context, const struct sql_row *row, struct error *error);
bool sql_scan(const char *text, const char *table, sql_visitor *visit, void *context,
              struct error *error);

#endif
