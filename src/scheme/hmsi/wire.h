/* The equations of `hmsi` (Cao et al., 2021). H0 is SHA-256 cut to 128 bits. Freestanding. */
#ifndef AKALIAS_SCHEME_HMSI_WIRE_H
#define AKALIAS_SCHEME_HMSI_WIRE_H

#include "scheme/card_half.h"

enum { HMSI_SIZE = 16, HMSI_DIGITS = 2 * HMSI_SIZE };

/* 25, 28 and 29. */
uint64_t hmsi_index(const struct rand *srand, const struct key_k *k);

/* 26 and 30. As 128 bits, the IMSI is zeros and then its packed digits. */
void hmsi_make(uint8_t hmsi[HMSI_SIZE], const struct rand *srand, const struct key_k *k,
               struct imsi imsi);

/* 27 and 31. */
struct key_k hmsi_next_key(const struct rand *srand, const struct key_k *k);

/* With f1 to f5 as HMAC-SHA-256. */
struct credentials hmsi_credentials(const struct key_k *k);

#endif
