#include "proto/s6a/subscription.h"

#include "base/tbcd.h"
#include "proto/diameter/codec.h"
#include "proto/s6a/codes.h"

enum { FEATURE_NR_AS_SECONDARY_RAT = 1 << 27 }; /* table 7.3.10/2 */
enum { SERVICE_GRANTED = 0, PACKET_AND_CIRCUIT = 0, ONLY_PACKET = 2, ALL_INCLUDED = 0 };
enum { DEFAULT_CONTEXT = 1 };

static const struct ambr_ids ambr_ids = {
    AVP_AMBR, AVP_MAX_REQUESTED_BANDWIDTH_UL, AVP_MAX_REQUESTED_BANDWIDTH_DL,
    AVP_EXTENDED_MAX_REQUESTED_BW_UL, AVP_EXTENDED_MAX_REQUESTED_BW_DL};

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
    bearer_qos_write(out, AVP_EPS_SUBSCRIBED_QOS_PROFILE, apn);
    ambr_write(out, &ambr_ids, apn->ambr);
    group_end(out, group);
}

/* TS 29.329 6.3.2. */
static void write_msisdn(struct buffer *out, struct imsi msisdn)
{
    const size_t group = group_begin(out, AVP_MSISDN);
    tbcd_write(out, msisdn);
    group_end(out, group);
}

void s6a_write_subscription(struct buffer *out, const struct subscription *subscription)
{
    const struct profile *profile = subscription->profile;
    features_write(out, 1, 0);
    features_write(out, 2, FEATURE_NR_AS_SECONDARY_RAT);
    avp_write_number(out, AVP_ULA_FLAGS, ULA_SEPARATION);

    const size_t data = group_begin(out, AVP_SUBSCRIPTION_DATA);
    avp_write_number(out, AVP_SUBSCRIBER_STATUS, SERVICE_GRANTED);
    if (subscription->msisdn.packed)
        write_msisdn(out, subscription->msisdn);
    avp_write_number(out, AVP_NETWORK_ACCESS_MODE,
                     profile->circuit_switched == CIRCUITS_ALLOWED ? PACKET_AND_CIRCUIT
                                                                   : ONLY_PACKET);
    if (profile->access_restrictions)
        avp_write_number(out, AVP_ACCESS_RESTRICTION_DATA, profile->access_restrictions);
    ambr_write(out, &ambr_ids, profile->ambr);

    const size_t apns = group_begin(out, AVP_APN_CONFIGURATION_PROFILE);
    avp_write_number(out, AVP_CONTEXT_IDENTIFIER, DEFAULT_CONTEXT);
    avp_write_number(out, AVP_ALL_APN_CONFIGURATIONS_INCLUDED, ALL_INCLUDED);
    for (size_t i = 0; i < profile->apn_count; i++)
        if (!profile_repeats_apn(profile, i))
            write_apn(out, subscription, i);
    group_end(out, apns);

    avp_write_number(out, AVP_SUBSCRIBED_PERIODIC_RAU_TAU_TIMER, profile->periodic_update);
    group_end(out, data);
}
