/* What a subscriber may use: its bit rates, and its APNs (DNNs) with their QoS and slices. */
#ifndef AKALIAS_CONFIG_PROFILE_H
#define AKALIAS_CONFIG_PROFILE_H

#include "base/address.h"
#include "base/buffer.h"
#include "config/settings.h"

enum { PROFILE_NAME_MAX = 63, APN_NAME_MAX = 99, PROFILE_MAX_APNS = 32, SD_NONE = 0xffffff };

/* What S6a can carry: 2^32 - 1 kbit/s. */
#define BITRATE_MAX (UINT64_C(1000) * UINT32_MAX)

/* As on S6a (TS 29.272 7.3.62). */
enum pdn_type { PDN_IPV4 = 0, PDN_IPV6 = 1, PDN_IPV4V6 = 2 };

/* Bits a second. */
struct ambr {
    uint64_t uplink;
    uint64_t downlink;
};

struct apn {
    char name[APN_NAME_MAX + 1];
    enum pdn_type type;
    uint32_t qci; /* also the 5QI */
    uint32_t priority;
    bool may_preempt;
    bool preemptable;
    struct ambr ambr;
    uint32_t sst;
    uint32_t sd;
    struct ip_address ipv4; /* static, unless its size is 0 */
    struct ip_address ipv6;
};

/* Where a profile does not say, an MME is told "packet only", but an MSC may register. */
enum circuits { CIRCUITS_UNSTATED, CIRCUITS_ALLOWED, CIRCUITS_FORBIDDEN };

struct profile {
    char name[PROFILE_NAME_MAX + 1];
    struct ambr ambr;
    uint32_t access_restrictions; /* the bits of TS 29.272 7.3.31 */
    uint32_t periodic_update;     /* seconds */
    enum circuits circuit_switched;
    size_t apn_count;
    struct apn apns[PROFILE_MAX_APNS]; /* the first is the default */
};

/* One APN, "internet", in slice 1. */
void profile_set_defaults(struct profile *profile);
struct apn apn_defaults(void);

/* Only 5G has slices. Elsewhere an APN that is in several is sent once. */
bool profile_repeats_apn(const struct profile *profile, size_t index);

bool is_profile_name(const char *text);
bool is_apn_name(const char *text);

/* Over the defaults. */
bool profile_read(struct profile *profile, struct value mapping, struct error *error);

/* An imported profile has no name, and is kept as JSON in the configuration's words. */
void profile_write_json(struct buffer *out, const struct profile *profile);
bool profile_parse(struct profile *profile, struct span json, struct error *error);

#endif
