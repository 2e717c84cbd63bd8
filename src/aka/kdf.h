/* Keys derived from CK and IK. */
#ifndef AKALIAS_AKA_KDF_H
#define AKALIAS_AKA_KDF_H

#include "aka/types.h"
#include "base/imsi.h"

/* TS 33.401 A.2. */
void kdf_kasme(struct key_asme *kasme, const struct response *response, const struct autn *autn,
               struct plmn serving);

/* TS 33.402 A.2. `bound` gets CK' and IK'. */
void kdf_ck_ik_prime(struct response *bound, const struct response *response,
                     const struct autn *autn, struct span network_name);

#endif
