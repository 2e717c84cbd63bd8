/* What the home network keeps for one subscription. */
#ifndef AKALIAS_STATE_SUBSCRIBER_H
#define AKALIAS_STATE_SUBSCRIBER_H

#include "aka/types.h"
#include "base/imsi.h"

enum { SCHEME_ID_LIMIT = 32, ICCID_MAX_DIGITS = 20 };

/* What 5G should use. The numbers are stored. */
enum auth_method { METHOD_5G_AKA = 0, METHOD_EAP_AKA_PRIME = 1 };

/* The pseudonyms that have a role. Replaced ones are only in the pool's table. */
struct holdings {
    struct imsi current;
    struct imsi next;
    struct imsi rescue;
    struct imsi last_replaced; /* of the replaced ones, this ends last */
    uint32_t draw_day;
    uint32_t draws; /* on that day */
};

struct subscriber {
    struct imsi imsi; /* none in a free slot */
    uint32_t slot;

    /* Changed by a challenge. */
    uint32_t last_challenge; /* the start of the latest RAND */
    struct sqn sqn;          /* the last one used */
    struct holdings holds;

    /* Changed by the operator. */
    struct credentials keys;
    struct amf amf;
    uint8_t scheme; /* enum scheme_id */
    uint8_t ind_bits;
    uint8_t method; /* enum auth_method */
    bool barred;
    bool reveal; /* send the MSISDN and static addresses under a pseudonym too */
    bool has_bucket;
    uint16_t bucket;
    uint32_t issued;  /* one bit for each scheme that has a card with this K */
    uint32_t profile; /* a TEXT_PROFILE; 0 is the default profile */
    struct imsi msisdn;
    uint8_t ipv4[4]; /* a static address on the default APN, unless all zero */
    char iccid[ICCID_MAX_DIGITS + 1];

    /* Not stored: what the scheme derives from K when it first needs it. */
    bool has_derived;
    uint8_t derived[32];
};

static inline bool subscriber_has_card(const struct subscriber *subscriber)
{
    return subscriber->issued >> subscriber->scheme & 1;
}

static inline bool subscriber_has_ipv4(const struct subscriber *subscriber)
{
    return load_be(subscriber->ipv4, sizeof subscriber->ipv4) != 0;
}

#endif
