/* Pieces of a page. Whatever is formatted is then escaped; only tags and ids are taken as given. */
#ifndef AKALIAS_LAB_REPORT_HTML_H
#define AKALIAS_LAB_REPORT_HTML_H

#include <jansson.h>

#include "base/buffer.h"

void html_escape(struct buffer *out, const char *text);

/* `tag` may have attributes. Text between backquotes is set as code. */
void html_element(struct buffer *out, const char *tag, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* In `headings` and in a row, a tab ends each cell but the last. */
void table_begin(struct buffer *out, const char *caption, const char *headings);
void table_row(struct buffer *out, const char *format, ...) __attribute__((format(printf, 2, 3)));
void table_end(struct buffer *out);

/* An array of lines, as they are. */
void html_lines(struct buffer *out, const json_t *lines);

struct short_text {
    char text[160];
};

/* With three significant digits or all of the whole ones, and commas between thousands. */
struct short_text rounded(double value);

/* With all its digits, for a paper's figure. */
struct short_text as_printed(double value);

/* An array of texts, with commas between. */
struct short_text joined(const json_t *texts);

#endif
