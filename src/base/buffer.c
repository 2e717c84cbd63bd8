#include "base/buffer.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/memory.h"

uint8_t *buffer_reserve(struct buffer *buffer, size_t more)
{
    buffer->data = grow(buffer->data, &buffer->capacity, buffer->size + more, 1);
    return buffer->data + buffer->size;
}

void buffer_consume(struct buffer *buffer, size_t size)
{
    if (size > 0 && size < buffer->size)
        memmove(buffer->data, buffer->data + size, buffer->size - size);
    buffer->size -= size;
}

void buffer_free(struct buffer *buffer)
{
    release(buffer->data, buffer->capacity);
    *buffer = (struct buffer){0};
}

void write_format(struct buffer *buffer, const char *format, ...)
{
    for (size_t room = 256;;) {
        va_list arguments;
        va_start(arguments, format);
        const int length = vsnprintf((char *)buffer_reserve(buffer, room), room, format, arguments);
        va_end(arguments);
        if (length < 0 || (size_t)length < room) {
            buffer->size += length < 0 ? 0 : (size_t)length;
            return;
        }
        room = (size_t)length + 1;
    }
}

void write_decimal(struct buffer *buffer, uint64_t number)
{
    char digits[20];
    size_t first = sizeof digits;
    do
        digits[--first] = (char)('0' + number % 10);
    while ((number /= 10) > 0);
    write_bytes(buffer, digits + first, sizeof digits - first);
}
