#include "proto/s6a/mme.h"

#include "proto/s6a/codes.h"

static size_t begin(struct buffer *out, const struct mme *mme, uint32_t command, uint32_t id,
                    struct imsi identity)
{
    const size_t start = request_begin(out, &mme->node, APPLICATION_S6A, command, id);
    avp_write_text(out, AVP_DESTINATION_REALM, mme->home_realm);
    avp_write_text(out, AVP_USER_NAME, imsi_format(identity).text);
    avp_write_bytes(out, AVP_VISITED_PLMN_ID, mme->plmn.b, sizeof mme->plmn.b);
    return start;
}

void mme_write_authentication(struct buffer *out, const struct mme *mme, uint32_t id,
                              struct imsi identity, const struct resync *resync)
{
    const size_t start = begin(out, mme, COMMAND_AUTHENTICATION_INFORMATION, id, identity);
    const size_t wanted = group_begin(out, AVP_REQUESTED_EUTRAN_INFO);
    avp_write_number(out, AVP_NUMBER_OF_REQUESTED_VECTORS, 1);
    avp_write_number(out, AVP_IMMEDIATE_RESPONSE_PREFERRED, 1);
    if (resync) {
        const size_t info = group_begin(out, AVP_RE_SYNCHRONIZATION_INFO);
        write_bytes(out, resync->rand.b, sizeof resync->rand.b);
        write_bytes(out, resync->auts.b, sizeof resync->auts.b);
        group_end(out, info);
    }
    group_end(out, wanted);
    diameter_end(out, start);
}

void mme_write_location(struct buffer *out, const struct mme *mme, uint32_t id,
                        struct imsi identity)
{
    const size_t start = begin(out, mme, COMMAND_UPDATE_LOCATION, id, identity);
    avp_write_number(out, AVP_RAT_TYPE, RAT_EUTRAN);
    avp_write_number(out, AVP_ULR_FLAGS, ULR_FROM_MME | ULR_INITIAL_ATTACH);
    diameter_end(out, start);
}

static bool read_exactly(uint8_t *to, size_t size, struct span data)
{
    struct reader in = reader_of(data);
    read_bytes(&in, to, size);
    return reader_ended_cleanly(&in);
}

bool mme_read_vector(struct eps_vector *vector, const struct diameter_message *answer)
{
    const struct span info = avp_find(answer->avps, AVP_AUTHENTICATION_INFO).data;
    struct reader in = reader_of(avp_find(info, AVP_E_UTRAN_VECTOR).data);
    struct span rand = {0}, xres = {0}, autn = {0}, kasme = {0};
    for (struct avp avp; avp_read(&avp, &in);) {
        if (avp_is(&avp, AVP_RAND))
            rand = avp.data;
        else if (avp_is(&avp, AVP_XRES))
            xres = avp.data;
        else if (avp_is(&avp, AVP_AUTN))
            autn = avp.data;
        else if (avp_is(&avp, AVP_KASME))
            kasme = avp.data;
    }
    struct challenge *challenge = &vector->challenge;
    vector->xres = (struct res){.size = (uint8_t)xres.size};
    return xres.size >= RES_MIN_SIZE && xres.size <= RES_MAX_SIZE &&
           read_exactly(vector->xres.b, xres.size, xres) &&
           read_exactly(challenge->rand.b, sizeof challenge->rand.b, rand) &&
           read_exactly(challenge->autn.b, sizeof challenge->autn.b, autn) &&
           read_exactly(vector->kasme.b, sizeof vector->kasme.b, kasme);
}

void mme_read_subscription(struct mme_view *view, const struct diameter_message *answer)
{
    const struct span data = avp_find(answer->avps, AVP_SUBSCRIPTION_DATA).data;
    const struct span apns = avp_find(data, AVP_APN_CONFIGURATION_PROFILE).data;
    const struct span first = avp_find(apns, AVP_APN_CONFIGURATION).data;
    const struct span apn = avp_find(first, AVP_SERVICE_SELECTION).data;
    const struct span msisdn = avp_find(data, AVP_MSISDN).data;
    char digits[IMSI_MAX_DIGITS];
    size_t count = 0;
    for (; count < sizeof digits && count < 2 * msisdn.size; count++) {
        const int digit = msisdn.data[count / 2] >> (count % 2 * 4) & 15;
        if (digit > 9)
            break;
        digits[count] = (char)('0' + digit);
    }
    *view = (struct mme_view){.msisdn = imsi_parse(digits, count)};
    if (is_host_name(apn, APN_NAME_MAX))
        memcpy(view->apn, apn.data, apn.size);
}
