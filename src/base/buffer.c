#include "base/buffer.h"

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
