#include "base/secret.h"

/* A freestanding program has no <string.h>, but compilers require it to supply memset. */
void *memset(void *memory, int value, size_t size);

uint64_t mask_if_equal(const uint8_t *a, const uint8_t *b, size_t size)
{
    volatile uint8_t difference = 0;
    for (size_t i = 0; i < size; i++)
        difference |= a[i] ^ b[i];
    return ~mask_if_above(difference, 0);
}

#if __STDC_HOSTED__
__attribute__((weak)) uint64_t declassify(uint64_t value)
{
    return value;
}
#endif

void mask_keep(uint64_t mask, uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        bytes[i] &= (uint8_t)mask;
}

void wipe(void *memory, size_t size)
{
    static void *(*const volatile opaque_memset)(void *, int, size_t) = memset;
    if (size > 0)
        opaque_memset(memory, 0, size);
}
