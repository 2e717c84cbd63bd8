#include "proto/gsup/subscription.h"

#include "base/tbcd.h"

/* The digits have a length of their own, and no type of number. */
static void write_msisdn(struct buffer *out, struct imsi msisdn)
{
    const size_t start = gsup_open(out, GSUP_IE_MSISDN);
    write_be(out, 1, (imsi_length(msisdn) + 1) / 2);
    tbcd_write(out, msisdn);
    gsup_close(out, start);
}

/* TS 23.003 9.1: each label behind its length. */
static void write_apn_name(struct buffer *out, const char *name)
{
    const size_t start = gsup_open(out, GSUP_IE_APN);
    while (*name) {
        const size_t length = strcspn(name, ".");
        write_be(out, 1, length);
        write_bytes(out, name, length);
        name += length + (name[length] == '.');
    }
    gsup_close(out, start);
}

static void write_apn(struct buffer *out, const struct apn *apn, unsigned context_id)
{
    /* TS 29.060 7.7.27, with no address: older decoders would take it for part of the type. */
    static const uint8_t types[][2] = {
        [PDN_IPV4] = {0xf1, 0x21}, [PDN_IPV6] = {0xf1, 0x57}, [PDN_IPV4V6] = {0xf1, 0x8d}};
    const size_t start = gsup_open(out, GSUP_IE_PDP_INFO);
    gsup_write_byte(out, GSUP_IE_PDP_CONTEXT_ID, context_id);
    gsup_write(out, GSUP_IE_PDP_TYPE, SPAN_OF(types[apn->type]));
    write_apn_name(out, apn->name);
    gsup_close(out, start);
}

void gsup_write_subscription(struct buffer *out, const struct gsup_request *request,
                             const struct subscription *subscription)
{
    const struct profile *profile = subscription->profile;
    const size_t start = gsup_begin(out, GSUP_INSERT_DATA, GSUP_REQUEST, request->message.imsi);
    if (subscription->msisdn.packed)
        write_msisdn(out, subscription->msisdn);
    if (request->domain == GSUP_PS) {
        unsigned count = 0;
        for (size_t i = 0; i < profile->apn_count && count < GSUP_MAX_APNS; i++)
            if (!profile_repeats_apn(profile, i))
                write_apn(out, &profile->apns[i], ++count);
    }
    gsup_write_byte(out, GSUP_IE_DOMAIN, request->domain);
    gsup_end_reply(out, request, start);
}
