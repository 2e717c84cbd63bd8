/* The one place that reads a user's text file, however it was saved. */
#ifndef AKALIAS_BASE_TEXTFILE_H
#define AKALIAS_BASE_TEXTFILE_H

#include "base/buffer.h"
#include "base/error.h"

/*
 * Gives UTF-8 with a NUL behind it and none within: lines end in LF, byte-order marks and other
 * invisible characters are gone, and every kind of space is a space. Takes UTF-8, UTF-16 and
 * UTF-32. Bytes of a legacy code page become '?': every value that we read is ASCII.
 */
bool textfile_read(struct buffer *text, const char *path, size_t limit, struct error *error);

/* The same, in place, for bytes as file_read leaves them. `path` only names them in an error. */
bool textfile_decode(struct buffer *text, const char *path, struct error *error);

#endif
