#include "base/memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/secret.h"

void *or_abort(void *result)
{
    if (!result) {
        fputs("akalias: out of memory\n", stderr);
        _Exit(1);
    }
    return result;
}

void *allocate(size_t count, size_t size)
{
    return or_abort(calloc(count ? count : 1, size));
}

void *grow(void *items, size_t *capacity, size_t needed, size_t size)
{
    if (items && needed <= *capacity)
        return items;
    const size_t doubled = *capacity < 4 ? 8 : *capacity * 2;
    const size_t larger = needed > doubled ? needed : doubled;
    void *moved = allocate(larger, size);
    if (items)
        memcpy(moved, items, *capacity * size);
    release(items, *capacity * size);
    *capacity = larger;
    return moved;
}

void release(void *memory, size_t size)
{
    if (memory)
        wipe(memory, size);
    free(memory);
}

char *copy_text(const char *text, size_t length)
{
    char *copy = allocate(length + 1, 1);
    if (length > 0)
        memcpy(copy, text, length);
    return copy;
}

char *format_text(const char *format, ...)
{
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    return or_abort(length < 0 ? NULL : text);
}
