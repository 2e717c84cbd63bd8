/* What an AMF reads from an AUSF under 5G-AKA (TS 29.509 5.2.2.2.2). */
#ifndef AKALIAS_NET_SBI_AUSF_ANSWERS_H
#define AKALIAS_NET_SBI_AUSF_ANSWERS_H

#include "aka/kdf.h"
#include "net/sbi/client.h"

struct ausf_offer {
    struct challenge challenge;
    struct res_star hashed_res_star;
    char path[SBI_URI_LIMIT]; /* of the confirmation */
};

bool ausf_read_offer(struct ausf_offer *offer, const json_t *answer);

struct ausf_result {
    struct imsi supi;
    struct key_seaf k_seaf;
};

/* False unless it is a whole success. */
bool ausf_read_result(struct ausf_result *result, const json_t *answer);

/*
 * For load, where parsing would make the client the limit. They find the members in compact JSON
 * and look at nothing else. If one fails, parse the body.
 */
bool ausf_skim_offer(struct ausf_offer *offer, struct span body);
bool ausf_skim_result(struct ausf_result *result, struct span body);

/* Empty if there is no such string. */
const char *text_member(const json_t *object, const char *name);

#endif
