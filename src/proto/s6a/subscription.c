#include "proto/s6a/subscription.h"

#include "proto/diameter/codec.h"
#include "proto/s6a/codes.h"

enum { FEATURE_NR_AS_SECONDARY_RAT = 1 << 27 }; /* table 7.3.10/2 */
enum { SERVICE_GRANTED = 0, PACKET_AND_CIRCUIT = 0, ONLY_PACKET = 2, ALL_INCLUDED = 0 };
enum { PRE_EMPTION_ENABLED = 0, PRE_EMPTION_DISABLED = 1, DEFAULT_CONTEXT = 1 };

static void write_features(struct buffer *out, uint32_t list, uint32_t features)
{
    const size_t group = group_begin(out, AVP_SUPPORTED_FEATURES);
    avp_write_number(out, AVP_VENDOR_ID, VENDOR_3GPP);
    avp_write_number(out, AVP_FEATURE_LIST_ID, list);
    avp_write_number(out, AVP_FEATURE_LIST, features);
    group_end(out, group);
}

static uint32_t capped(uint64_t rate)
{
    return rate < UINT32_MAX ? (uint32_t)rate : UINT32_MAX;
}

/* 7.3.41: what does not fit in 32 bits goes again, in kbit/s. */
static void write_ambr(struct buffer *out, struct ambr ambr)
{
    const size_t group = group_begin(out, AVP_AMBR);
    avp_write_number(out, AVP_MAX_REQUESTED_BANDWIDTH_UL, capped(ambr.uplink));
    avp_write_number(out, AVP_MAX_REQUESTED_BANDWIDTH_DL, capped(ambr.downlink));
    if (ambr.uplink > UINT32_MAX)
        avp_write_number(out, AVP_EXTENDED_MAX_REQUESTED_BW_UL, capped(ambr.uplink / 1000));
    if (ambr.downlink > UINT32_MAX)
        avp_write_number(out, AVP_EXTENDED_MAX_REQUESTED_BW_DL, capped(ambr.downlink / 1000));
    group_end(out, group);
}

static void write_qos(struct buffer *out, const struct apn *apn)
{
    const size_t qos = group_begin(out, AVP_EPS_SUBSCRIBED_QOS_PROFILE);
    avp_write_number(out, AVP_QOS_CLASS_IDENTIFIER, apn->qci);
    const size_t priority = group_begin(out, AVP_ALLOCATION_RETENTION_PRIORITY);
    avp_write_number(out, AVP_PRIORITY_LEVEL, apn->priority);
    avp_write_number(out, AVP_PRE_EMPTION_CAPABILITY,
                     apn->may_preempt ? PRE_EMPTION_ENABLED : PRE_EMPTION_DISABLED);
    avp_write_number(out, AVP_PRE_EMPTION_VULNERABILITY,
                     apn->preemptable ? PRE_EMPTION_ENABLED : PRE_EMPTION_DISABLED);
    group_end(out, priority);
    group_end(out, qos);
}

static void write_apn(struct buffer *out, const struct subscription *subscription, size_t index)
{
    const struct apn *apn = &subscription->profile->apns[index];
    const struct ip_address *ipv4 =
        index == 0 && subscription->ipv4.size ? &subscription->ipv4 : &apn->ipv4;
    const size_t group = group_begin(out, AVP_APN_CONFIGURATION);
    avp_write_number(out, AVP_CONTEXT_IDENTIFIER, DEFAULT_CONTEXT + (uint32_t)index);
    if (subscription->static_addresses && ipv4->size && apn->type != PDN_IPV6)
        avp_write_address(out, AVP_SERVED_PARTY_IP_ADDRESS, ipv4);
    if (subscription->static_addresses && apn->ipv6.size && apn->type != PDN_IPV4)
        avp_write_address(out, AVP_SERVED_PARTY_IP_ADDRESS, &apn->ipv6);
    avp_write_number(out, AVP_PDN_TYPE, apn->type);
    avp_write_text(out, AVP_SERVICE_SELECTION, apn->name);
    write_qos(out, apn);
    write_ambr(out, apn->ambr);
    group_end(out, group);
}

/* 4G has no slices, so an APN that is in several is sent once. */
static bool repeats_a_name(const struct profile *profile, size_t index)
{
    for (size_t i = 0; i < index; i++)
        if (strcasecmp(profile->apns[i].name, profile->apns[index].name) == 0)
            return true;
    return false;
}

/* TS 29.329 6.3.2: two digits an octet, the first in the low half, and F to fill. */
static void write_msisdn(struct buffer *out, struct imsi msisdn)
{
    const struct imsi_text digits = imsi_format(msisdn);
    const size_t group = group_begin(out, AVP_MSISDN);
    for (size_t i = 0; i < strlen(digits.text); i += 2) {
        const int second = digits.text[i + 1] ? digits.text[i + 1] - '0' : 15;
        write_be(out, 1, (uint64_t)(second << 4 | (digits.text[i] - '0')));
    }
    group_end(out, group);
}

void s6a_write_subscription(struct buffer *out, const struct subscription *subscription)
{
    const struct profile *profile = subscription->profile;
    write_features(out, 1, 0);
    write_features(out, 2, FEATURE_NR_AS_SECONDARY_RAT);
    avp_write_number(out, AVP_ULA_FLAGS, ULA_SEPARATION);

    const size_t data = group_begin(out, AVP_SUBSCRIPTION_DATA);
    avp_write_number(out, AVP_SUBSCRIBER_STATUS, SERVICE_GRANTED);
    if (subscription->msisdn.packed)
        write_msisdn(out, subscription->msisdn);
    avp_write_number(out, AVP_NETWORK_ACCESS_MODE,
                     profile->circuit_switched ? PACKET_AND_CIRCUIT : ONLY_PACKET);
    if (profile->access_restrictions)
        avp_write_number(out, AVP_ACCESS_RESTRICTION_DATA, profile->access_restrictions);
    write_ambr(out, profile->ambr);

    const size_t apns = group_begin(out, AVP_APN_CONFIGURATION_PROFILE);
    avp_write_number(out, AVP_CONTEXT_IDENTIFIER, DEFAULT_CONTEXT);
    avp_write_number(out, AVP_ALL_APN_CONFIGURATIONS_INCLUDED, ALL_INCLUDED);
    for (size_t i = 0; i < profile->apn_count; i++)
        if (!repeats_a_name(profile, i))
            write_apn(out, subscription, i);
    group_end(out, apns);

    avp_write_number(out, AVP_SUBSCRIBED_PERIODIC_RAU_TAU_TIMER, profile->periodic_update);
    group_end(out, data);
}
