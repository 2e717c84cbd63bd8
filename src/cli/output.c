#include "cli/output.h"

#include <stdarg.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/text.h"

enum { BAR_WIDTH = 40, BAR_INTERVAL_US = 50000, LINE_INTERVAL_US = 1000000 };

void say(const char *format, ...)
{
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    text_make_printable(line);
    fflush(stdout);
    fprintf(stderr, "%s\n", line);
}

void print_json(json_t *value)
{
    json_dumpf(or_abort(value), stdout, JSON_COMPACT | JSON_ENCODE_ANY);
    putchar('\n');
    json_decref(value);
}

json_t *json_text(const char *text)
{
    json_t *value = *text ? json_string(text) : json_null();
    if (value)
        return value;
    char *ascii = format_text("%s", text);
    for (char *c = ascii; *c; c++)
        if (*c & 0x80)
            *c = '?';
    value = json_string(ascii);
    free(ascii);
    return value;
}

void print_buffer(struct buffer *out)
{
    if (out->size > 0)
        fwrite(out->data, 1, out->size, stdout);
    out->size = 0;
}

void progress_bar_update(void *bar, const char *stage, size_t done, size_t total)
{
    static const char full[] = "########################################";
    struct progress_bar *self = bar;
    const bool terminal = isatty(STDERR_FILENO);
    const uint64_t now_us = clock_monotonic_us();
    if (self->shown_us == 0)
        self->shown_us = now_us;
    if (now_us - self->shown_us < (terminal ? BAR_INTERVAL_US : LINE_INTERVAL_US) || total == 0)
        return;
    self->shown_us = now_us;
    self->drawn = terminal;
    fprintf(stderr, "%s%-8s [%-*.*s] %3zu%%%s", terminal ? "\r" : "", stage, BAR_WIDTH,
            (int)(done * BAR_WIDTH / total), full, done * 100 / total, terminal ? "" : "\n");
}

void progress_bar_clear(struct progress_bar *bar)
{
    if (bar->drawn)
        fputs("\r\033[K", stderr);
    bar->drawn = false;
}
