#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void error_set(struct error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->text, sizeof error->text, format, arguments);
    va_end(arguments);
}

void error_locate(struct error *error, const char *format, ...)
{
    const struct error cause = *error;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->text, sizeof error->text / 2, format, arguments);
    va_end(arguments);
    const size_t used = strlen(error->text);
    const size_t room = sizeof error->text - used;
    snprintf(error->text + used, room, ": %.*s", (int)room - 3, cause.text);
}
