/* TS 29.002, TBCD-STRING: two digits an octet, the first in the low half, and F to fill. */
#ifndef AKALIAS_BASE_TBCD_H
#define AKALIAS_BASE_TBCD_H

#include "base/buffer.h"
#include "base/imsi.h"

/* None, unless it is 1 to 15 digits. */
struct imsi tbcd_read(struct span octets);
void tbcd_write(struct buffer *out, struct imsi digits);

#endif
