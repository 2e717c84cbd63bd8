#include "base/tbcd.h"

enum { FILLER = 15 };

struct imsi tbcd_read(struct span octets)
{
    struct imsi digits = {1};
    if (octets.size == 0)
        return (struct imsi){0};
    const size_t count = 2 * octets.size - (octets.data[octets.size - 1] >> 4 == FILLER);
    if (count > IMSI_MAX_DIGITS)
        return (struct imsi){0};
    for (size_t i = 0; i < count; i++) {
        const unsigned digit = octets.data[i / 2] >> (i % 2 * 4) & 15U;
        if (digit > 9)
            return (struct imsi){0};
        digits.packed = digits.packed << 4 | digit;
    }
    return digits;
}

void tbcd_write(struct buffer *out, struct imsi digits)
{
    const size_t count = imsi_length(digits);
    const size_t size = (count + 1) / 2;
    uint64_t rest = count % 2 ? digits.packed << 4 | FILLER : digits.packed;
    uint8_t *octets = buffer_extend(out, size);
    for (size_t i = size; i-- > 0; rest >>= 8)
        octets[i] = (uint8_t)((rest & 15) << 4 | (rest >> 4 & 15));
}
