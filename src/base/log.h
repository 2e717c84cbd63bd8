/* One line an event, on standard error. Never log a key, nor an alias beside its IMSI. */
#ifndef AKALIAS_BASE_LOG_H
#define AKALIAS_BASE_LOG_H

#include <stdbool.h>

enum log_level { LOG_INFO, LOG_WARNING, LOG_ERROR };
enum log_format { LOG_AS_TEXT, LOG_AS_JSON };

/* Peers can cause events, so each level writes at most this many lines a second. */
enum { LOG_LINES_PER_SECOND = 50 };

/* "text" or "json". */
bool log_format_parse(enum log_format *format, const char *name);
void log_set_format(enum log_format format);

void log_event(enum log_level level, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
