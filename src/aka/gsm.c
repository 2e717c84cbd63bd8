#include "aka/gsm.h"

void gsm_convert(struct gsm_response *gsm, const struct response *umts)
{
    *gsm = (struct gsm_response){{0}, {0}};
    for (size_t i = 0; i < umts->res.size; i++)
        gsm->sres[i % sizeof gsm->sres] ^= umts->res.b[i];
    for (size_t i = 0; i < sizeof umts->ck.b; i += sizeof gsm->kc) {
        bytes_xor(gsm->kc, umts->ck.b + i, sizeof gsm->kc);
        bytes_xor(gsm->kc, umts->ik.b + i, sizeof gsm->kc);
    }
}
