/* Allocation that never returns NULL: out of memory, the process ends, and the store recovers. */
#ifndef AKALIAS_BASE_MEMORY_H
#define AKALIAS_BASE_MEMORY_H

#include <stdlib.h>

/* Zeroed. */
void *allocate(size_t count, size_t size);

/* Makes room for `needed` items and zeroes the new ones. The old block is wiped if it moves. */
void *grow(void *items, size_t *capacity, size_t needed, size_t size);

/* Wipes, then frees. */
void release(void *memory, size_t size);

char *copy_text(const char *text, size_t length);

/* The caller frees the result. */
char *format_text(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* For library calls that fail only when memory has run out. */
void *or_abort(void *result) __attribute__((returns_nonnull));

#endif
