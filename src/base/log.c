#include "base/log.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>

#include "base/clock.h"
#include "base/text.h"

static const char *const level_names[] = {"info", "warning", "error"};

static struct allowance {
    int64_t second;
    unsigned lines;
} allowances[COUNT_OF(level_names)];

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

void log_event(enum log_level level, const char *format, ...)
{
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    text_make_printable(line);

    const int64_t now = clock_now();
    const struct time_text stamp = time_format(now);
    struct allowance *allowance = &allowances[level];
    pthread_mutex_lock(&lock);
    if (allowance->second != now) {
        if (allowance->lines > LOG_LINES_PER_SECOND)
            fprintf(stderr, "%s %s: %u lines were left out\n", stamp.text, level_names[level],
                    allowance->lines - LOG_LINES_PER_SECOND);
        *allowance = (struct allowance){.second = now};
    }
    if (++allowance->lines <= LOG_LINES_PER_SECOND)
        fprintf(stderr, "%s %s: %s\n", stamp.text, level_names[level], line);
    pthread_mutex_unlock(&lock);
}
