/* The MME's side of S6a, as far as an attach needs it. */
#ifndef AKALIAS_PROTO_S6A_MME_H
#define AKALIAS_PROTO_S6A_MME_H

#include "aka/types.h"
#include "base/imsi.h"
#include "config/profile.h"
#include "proto/diameter/base.h"

struct mme {
    struct diameter_node node;
    const char *home_realm;
    struct plmn plmn;
};

/* Asks for one vector. `resync` may be NULL. */
void mme_write_authentication(struct buffer *out, const struct mme *mme, uint32_t id,
                              struct imsi identity, const struct resync *resync);
void mme_write_location(struct buffer *out, const struct mme *mme, uint32_t id,
                        struct imsi identity);

struct eps_vector {
    struct challenge challenge;
    struct res xres;
    struct key_asme kasme;
};

/* The first one of a successful answer. */
bool mme_read_vector(struct eps_vector *vector, const struct diameter_message *answer);

/* What an MME learns about a subscriber. */
struct mme_view {
    struct imsi msisdn;
    char apn[APN_NAME_MAX + 1];
};

void mme_read_subscription(struct mme_view *view, const struct diameter_message *answer);

#endif
