#include "lab/report/html.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#include "base/memory.h"

static void write_character(struct buffer *out, char character)
{
    if (strchr("&<>\"'", character))
        write_format(out, "&#%d;", character);
    else
        write_bytes(out, &character, 1);
}

void html_escape(struct buffer *out, const char *text)
{
    for (; *text; text++)
        write_character(out, *text);
}

static void write_element(struct buffer *out, const char *tag, const char *text)
{
    bool in_code = false;
    write_format(out, "<%s>", tag);
    for (; *text; text++) {
        if (*text == '`' && (in_code || strchr(text + 1, '`'))) {
            in_code = !in_code;
            write_format(out, "<%scode>", in_code ? "" : "/");
        } else {
            write_character(out, *text);
        }
    }
    write_format(out, "</%.*s>\n", (int)strcspn(tag, " "), tag);
}

__attribute__((format(printf, 1, 0))) static char *format_list(const char *format,
                                                               va_list arguments)
{
    char *text = NULL;
    return or_abort(vasprintf(&text, format, arguments) < 0 ? NULL : text);
}

void html_element(struct buffer *out, const char *tag, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = format_list(format, arguments);
    va_end(arguments);
    write_element(out, tag, text);
    free(text);
}

/* Frees `cells`. */
static void write_row(struct buffer *out, const char *tag, char *cells)
{
    write_format(out, "<tr>");
    for (char *rest = cells; rest;)
        write_element(out, tag, strsep(&rest, "\t"));
    write_format(out, "</tr>\n");
    free(cells);
}

void table_begin(struct buffer *out, const char *caption, const char *headings)
{
    write_format(out, "<div class=\"scroll\"><table>");
    write_element(out, "caption", caption);
    write_row(out, "th", format_text("%s", headings));
}

void table_row(struct buffer *out, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    write_row(out, "td", format_list(format, arguments));
    va_end(arguments);
}

void table_end(struct buffer *out)
{
    write_format(out, "</table></div>\n");
}

void html_lines(struct buffer *out, const json_t *lines)
{
    write_format(out, "<ol class=\"trace\">");
    for (size_t i = 0; i < json_array_size(lines); i++) {
        write_format(out, "<li>");
        html_escape(out, json_string_value(json_array_get(lines, i)));
        write_format(out, "</li>\n");
    }
    write_format(out, "</ol>\n");
}

struct short_text rounded(double value)
{
    struct short_text result = {""};
    if (fabs(value) < 999.5 || !isfinite(value)) {
        snprintf(result.text, sizeof result.text, "%.3g", value);
        return result;
    }
    char digits[64];
    snprintf(digits, sizeof digits, "%.0f", fabs(value));
    char *to = result.text;
    if (value < 0)
        *to++ = '-';
    for (size_t i = 0, count = strlen(digits); i < count; i++) {
        if (i > 0 && (count - i) % 3 == 0)
            *to++ = ',';
        *to++ = digits[i];
    }
    return result;
}

struct short_text as_printed(double value)
{
    struct short_text result;
    snprintf(result.text, sizeof result.text, "%g", value);
    return result;
}

struct short_text joined(const json_t *texts)
{
    struct short_text result = {""};
    for (size_t i = 0; i < json_array_size(texts); i++) {
        const size_t used = strlen(result.text);
        snprintf(result.text + used, sizeof result.text - used, "%s%s", i > 0 ? ", " : "",
                 json_string_value(json_array_get(texts, i)));
    }
    return result;
}
