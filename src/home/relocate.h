/* The `database` setting of an akalias.yaml, changed without disturbing the rest. */
#ifndef AKALIAS_HOME_RELOCATE_H
#define AKALIAS_HOME_RELOCATE_H

#include "base/buffer.h"
#include "base/error.h"

/* Appends the text of a configuration, with this URL in place of its own. Empty is SQLite. */
void write_with_database(struct buffer *out, const char *text, const char *database);

/* If the file's style is beyond it, the file stays as it was. */
bool config_file_set_database(const char *directory, const char *database, struct error *error);

#endif
