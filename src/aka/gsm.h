/* What a 2G network needs of a UMTS vector (TS 33.102 6.8.1.2). */
#ifndef AKALIAS_AKA_GSM_H
#define AKALIAS_AKA_GSM_H

#include "aka/types.h"

struct gsm_response {
    uint8_t sres[4];
    uint8_t kc[8];
};

/* The conversion functions c2 and c3. */
void gsm_convert(struct gsm_response *gsm, const struct response *umts);

#endif
