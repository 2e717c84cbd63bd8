/* Results go to standard output; messages and progress to standard error. */
#ifndef AKALIAS_CLI_OUTPUT_H
#define AKALIAS_CLI_OUTPUT_H

#include <jansson.h>

#include "cli/command.h"

/* One line to standard error. */
void say(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* On one line. Frees the value. */
void print_json(json_t *value);

/* For text that need not be UTF-8, such as a path; null for empty text. */
json_t *json_text(const char *text);

/* Writes and empties the buffer. */
void print_buffer(struct buffer *out);

static inline const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

/* All zero is a new one. It is a bar on a terminal, and elsewhere a line now and then. */
struct progress_bar {
    uint64_t shown_us;
    bool drawn;
};

void progress_bar_update(void *bar, const char *stage, size_t done, size_t total);
void progress_bar_clear(struct progress_bar *bar);

#endif
