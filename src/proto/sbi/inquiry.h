/* What the AUSF and the UDM are both asked: a vector, for whom, and for which network. */
#ifndef AKALIAS_PROTO_SBI_INQUIRY_H
#define AKALIAS_PROTO_SBI_INQUIRY_H

#include "aka/kdf.h"
#include "proto/sbi/service.h"

struct inquiry {
    struct auth_request auth;
    struct plmn serving;
    struct network_name network_name;
    enum auth_method method;
};

/* False if it has answered, or if a SUCI must be opened first. */
bool inquiry_read(struct inquiry *inquiry, const struct sbi_call *call, const char *supi_or_suci);

/* If there is none, it answers. */
bool inquiry_vector(struct vector *vector, const struct inquiry *inquiry,
                    const struct sbi_call *call);

bool sbi_may_serve(const struct sbi_call *call, struct plmn serving);

#endif
