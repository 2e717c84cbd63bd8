/* The AVPs of 3GPP's that both S6a and Gx carry. */
#ifndef AKALIAS_PROTO_DIAMETER_SHARED_AVPS_H
#define AKALIAS_PROTO_DIAMETER_SHARED_AVPS_H

#include "config/profile.h"
#include "proto/diameter/codec.h"

enum { AVP_3GPP_M = AVP_3GPP | AVP_M };

enum {
    AVP_SUPPORTED_FEATURES = 628 | AVP_3GPP,
    AVP_FEATURE_LIST_ID = 629 | AVP_3GPP,
    AVP_FEATURE_LIST = 630 | AVP_3GPP,
    AVP_QOS_CLASS_IDENTIFIER = 1028 | AVP_3GPP_M,
    AVP_RAT_TYPE = 1032 | AVP_3GPP,
    AVP_ALLOCATION_RETENTION_PRIORITY = 1034 | AVP_3GPP,
    AVP_PRIORITY_LEVEL = 1046 | AVP_3GPP,
    AVP_PRE_EMPTION_CAPABILITY = 1047 | AVP_3GPP,
    AVP_PRE_EMPTION_VULNERABILITY = 1048 | AVP_3GPP,
};

/* One Supported-Features. */
void features_write(struct buffer *out, uint32_t list, uint32_t features);

/* The group `id`, with the APN's QCI and priority. */
void bearer_qos_write(struct buffer *out, uint32_t id, const struct apn *apn);

/* Each application has its own ids for a pair of bit rates. */
struct ambr_ids {
    uint32_t group;
    uint32_t uplink;
    uint32_t downlink;
    uint32_t extended_uplink;
    uint32_t extended_downlink;
};

void ambr_write(struct buffer *out, const struct ambr_ids *ids, struct ambr ambr);

#endif
