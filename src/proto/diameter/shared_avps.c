#include "proto/diameter/shared_avps.h"

enum { PRE_EMPTION_ENABLED = 0, PRE_EMPTION_DISABLED = 1 };

void features_write(struct buffer *out, uint32_t list, uint32_t features)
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

/* TS 29.272 7.3.41: what does not fit in 32 bits goes again, in kbit/s. */
void ambr_write(struct buffer *out, const struct ambr_ids *ids, struct ambr ambr)
{
    const size_t group = group_begin(out, ids->group);
    avp_write_number(out, ids->uplink, capped(ambr.uplink));
    avp_write_number(out, ids->downlink, capped(ambr.downlink));
    if (ambr.uplink > UINT32_MAX)
        avp_write_number(out, ids->extended_uplink, capped(ambr.uplink / 1000));
    if (ambr.downlink > UINT32_MAX)
        avp_write_number(out, ids->extended_downlink, capped(ambr.downlink / 1000));
    group_end(out, group);
}

void bearer_qos_write(struct buffer *out, uint32_t id, const struct apn *apn)
{
    const size_t qos = group_begin(out, id);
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
