#include "proto/gx/pcrf.h"

#include "home/registrations.h"
#include "proto/gx/codes.h"

/* 5.4.1: Rel8, Rel9 and Rel10 in the first list, and Extended-BW-NR in the second. */
static const uint32_t our_features[] = {1U << 0 | 1U << 1 | 1U << 3, 1U << 7};

static const struct ambr_ids ambr_ids = {AVP_QOS_INFORMATION, AVP_APN_AMBR_UL, AVP_APN_AMBR_DL,
                                         AVP_EXTENDED_APN_AMBR_UL, AVP_EXTENDED_APN_AMBR_DL};

static void echo_number(struct buffer *out, struct span avps, uint32_t id)
{
    const struct avp avp = avp_find(avps, id);
    if (avp.data.size == 4)
        avp_write_number(out, id, avp_number(avp, 0));
}

/* 5.6.3. A gateway matches even a refusal to its request by the type and the number. */
static size_t begin(struct buffer *out, const struct diameter_node *us,
                    const struct diameter_message *request, const struct result *result)
{
    const size_t start = answer_begin(out, us, request, result);
    avp_write_number(out, AVP_AUTH_APPLICATION_ID, APPLICATION_GX);
    echo_number(out, request->avps, AVP_CC_REQUEST_TYPE);
    echo_number(out, request->avps, AVP_CC_REQUEST_NUMBER);
    return start;
}

void gx_write_result(struct buffer *out, const struct diameter_node *us,
                     const struct diameter_message *request, struct result result)
{
    answer_end(out, request, begin(out, us, request, &result));
}

/* Gx's own transient codes are all about bearers. This one invites another try, or another PCRF. */
void gx_write_outage(struct buffer *out, const struct diameter_node *us,
                     const struct diameter_message *request)
{
    gx_write_result(
        out, us, request,
        (struct result){.code = DIAMETER_TOO_BUSY, .message = outcome_text(OUTCOME_TRY_LATER)});
}

/* 5.4.1: of each list that the gateway offers, the features that both sides have. */
static void write_common_features(struct buffer *out, struct span avps)
{
    for (uint32_t list = 1; list <= COUNT_OF(our_features); list++) {
        struct reader in = reader_of(avps);
        struct avp avp;
        while (avp_read(&avp, &in)) {
            if (!avp_is(&avp, AVP_SUPPORTED_FEATURES) ||
                avp_number(avp_find(avp.data, AVP_VENDOR_ID), VENDOR_3GPP) != VENDOR_3GPP ||
                avp_number(avp_find(avp.data, AVP_FEATURE_LIST_ID), 0) != list)
                continue;
            const uint32_t theirs = avp_number(avp_find(avp.data, AVP_FEATURE_LIST), 0);
            features_write(out, list, theirs & our_features[list - 1]);
            break;
        }
    }
}

/* The first, as on S6a, if the name is in several slices. */
static const struct apn *find_apn(const struct profile *profile, const char *name)
{
    for (size_t i = 0; i < profile->apn_count; i++)
        if (strcasecmp(profile->apns[i].name, name) == 0)
            return &profile->apns[i];
    return NULL;
}

static struct result refusal_of(enum outcome outcome)
{
    struct result result = {.code = DIAMETER_UNABLE_TO_COMPLY, .message = outcome_text(outcome)};
    if (outcome == OUTCOME_UNKNOWN_USER)
        result.code = GX_USER_UNKNOWN;
    else if (outcome == OUTCOME_BARRED)
        result.code = DIAMETER_AUTHORIZATION_REJECTED;
    return result;
}

/* NULL for a refusal, which then replaces `result`. */
static const struct apn *decide(struct home *home, const struct gx_request *request,
                                struct result *result)
{
    struct subscription subscription;
    const enum outcome outcome = home_describe(home, request->identity, &subscription);
    if (outcome != OUTCOME_OK) {
        *result = refusal_of(outcome);
        return NULL;
    }
    const struct profile *profile = subscription.profile;
    const struct apn *apn = find_apn(profile, request->apn);
    if (!apn)
        apn = find_apn(profile, "*");
    if (!apn)
        *result = (struct result){.code = GX_INITIAL_PARAMETERS,
                                  .experimental = true,
                                  .message = "the profile lacks that APN"};
    return apn;
}

const char *gx_serve(struct buffer *out, struct home *home, const struct diameter_node *us,
                     const struct gx_request *request)
{
    struct result result = {.code = DIAMETER_SUCCESS};
    const struct apn *apn = decide(home, request, &result);
    const size_t start = begin(out, us, &request->message, &result);
    if (apn) {
        if (request->type == CC_INITIAL)
            write_common_features(out, request->message.avps);
        ambr_write(out, &ambr_ids, apn->ambr);
        bearer_qos_write(out, AVP_DEFAULT_EPS_BEARER_QOS, apn);
    }
    answer_end(out, &request->message, start);
    return result.message;
}
