#include "base/log.h"

#include <jansson.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/text.h"

static const char *const level_names[] = {"info", "warning", "error"};

static struct allowance {
    int64_t second;
    unsigned lines;
} allowances[COUNT_OF(level_names)];

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static enum log_format chosen_format;

bool log_format_parse(enum log_format *format, const char *name)
{
    static const char *const names[] = {[LOG_AS_TEXT] = "text", [LOG_AS_JSON] = "json"};
    const int index = word_index(name, names, COUNT_OF(names));
    if (index >= 0)
        *format = (enum log_format)index;
    return index >= 0;
}

void log_set_format(enum log_format format)
{
    pthread_mutex_lock(&lock);
    chosen_format = format;
    pthread_mutex_unlock(&lock);
}

/* JSON takes only UTF-8, and a peer's name or a line that was cut short need not be. */
static json_t *json_of_line(char *line)
{
    json_t *text = json_string(line);
    for (char *c = line; !text && *c; c++)
        if ((unsigned char)*c > 0x7f)
            *c = '?';
    return text ? text : json_string(line);
}

static void write_line(int64_t now, enum log_level level, char *line)
{
    const struct time_text stamp = time_format(now);
    if (chosen_format == LOG_AS_TEXT) {
        fprintf(stderr, "%s %s: %s\n", stamp.text, level_names[level], line);
        return;
    }
    json_t *event = json_pack("{ss ss so}", "time", stamp.text, "level", level_names[level],
                              "message", json_of_line(line));
    char *text = or_abort(json_dumps(event, JSON_COMPACT | JSON_ENSURE_ASCII));
    fprintf(stderr, "%s\n", text);
    free(text);
    json_decref(event);
}

void log_event(enum log_level level, const char *format, ...)
{
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    text_make_printable(line);

    const int64_t now = clock_now();
    struct allowance *allowance = &allowances[level];
    pthread_mutex_lock(&lock);
    if (allowance->second != now) {
        if (allowance->lines > LOG_LINES_PER_SECOND) {
            char note[48];
            snprintf(note, sizeof note, "%u lines were left out",
                     allowance->lines - LOG_LINES_PER_SECOND);
            write_line(now, level, note);
        }
        *allowance = (struct allowance){.second = now};
    }
    if (++allowance->lines <= LOG_LINES_PER_SECOND)
        write_line(now, level, line);
    pthread_mutex_unlock(&lock);
}
