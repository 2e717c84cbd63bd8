/* Ghafghazi et al., as Cao et al. describe it (III.E): the IMSI as changes to a keyed string. */
#ifndef AKALIAS_LAB_PROTOCOLS_GHAFGHAZI_H
#define AKALIAS_LAB_PROTOCOLS_GHAFGHAZI_H

#include "base/bytes.h"

/* Figure 2. For each of the secret's bits, the next bit of the string that differs is turned. */
void shmac_hide(uint8_t *string, size_t size, uint64_t secret, unsigned bits);

/* Figure 3. */
uint64_t shmac_read(const uint8_t *shmac, const uint8_t *original, size_t size);

#endif
