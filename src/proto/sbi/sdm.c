/* Nudm_SDM (TS 29.503 5.2): a profile, in the words of 5G. */
#include "base/text.h"
#include "proto/sbi/operations.h"

bool sbi_subscription(const struct sbi_call *call, const char *text,
                      struct subscription *subscription)
{
    struct imsi supi;
    const char *param = text == call->request->parameter ? "{supi}" : "/supi";
    return sbi_supi(call->response, &supi, text, param) &&
           sbi_check(call->response, call->home, home_describe(call->home, supi, subscription));
}

bool apn_matches(const struct apn *apn, const json_t *snssai, const char *dnn)
{
    const char *sd_text = json_string_value(json_object_get(snssai, "sd"));
    uint64_t sd = SD_NONE;
    if ((dnn && strcasecmp(dnn, apn->name) != 0 && strcmp(apn->name, "*") != 0) ||
        (sd_text && !number_parse(&sd, sd_text, 16, SD_NONE)))
        return false;
    return !snssai ||
           (json_integer_value(json_object_get(snssai, "sst")) == apn->sst && sd == apn->sd);
}

/* TS 29.571 5.2.2, in the largest unit that loses nothing. */
static json_t *bit_rate(uint64_t rate)
{
    static const char *const units[] = {"bps", "Kbps", "Mbps", "Gbps", "Tbps"};
    size_t unit = 0;
    for (; rate > 0 && rate % 1000 == 0 && unit + 1 < COUNT_OF(units); unit++)
        rate /= 1000;
    return json_sprintf("%ju %s", (uintmax_t)rate, units[unit]);
}

static json_t *ambr_json(struct ambr ambr)
{
    return json_pack("{so so}", "uplink", bit_rate(ambr.uplink), "downlink",
                     bit_rate(ambr.downlink));
}

static json_t *snssai_json(const struct apn *apn)
{
    return json_pack("{si so*}", "sst", (int)apn->sst, "sd",
                     apn->sd == SD_NONE ? NULL : json_sprintf("%06x", apn->sd));
}

static bool share_a_slice(const struct apn *a, const struct apn *b)
{
    return a->sst == b->sst && a->sd == b->sd;
}

static bool is_first_of_its_slice(const struct profile *profile, const struct apn *apn)
{
    const struct apn *first = profile->apns;
    while (!share_a_slice(first, apn))
        first++;
    return first == apn;
}

/* The default slice is that of the default APN. */
static json_t *nssai(const struct subscription *subscription)
{
    const struct profile *profile = subscription->profile;
    json_t *others = json_array();
    for (size_t i = 1; i < profile->apn_count; i++)
        if (is_first_of_its_slice(profile, &profile->apns[i]))
            json_array_append_new(others, snssai_json(&profile->apns[i]));
    json_t *json = json_pack("{s[o] sO*}", "defaultSingleNssais", snssai_json(profile->apns),
                             "singleNssais", json_array_size(others) ? others : NULL);
    json_decref(others);
    return json;
}

static json_t *am_data(const struct subscription *subscription)
{
    const struct imsi msisdn = subscription->msisdn;
    return json_pack("{so* so so}", "gpsis",
                     msisdn.packed ? json_pack("[s+]", "msisdn-", imsi_format(msisdn).text) : NULL,
                     "subscribedUeAmbr", ambr_json(subscription->profile->ambr), "nssai",
                     nssai(subscription));
}

static json_t *smf_selection(const struct subscription *subscription)
{
    const struct profile *profile = subscription->profile;
    json_t *slices = json_object();
    for (const struct apn *apn = profile->apns; apn < profile->apns + profile->apn_count; apn++) {
        char key[24];
        if (apn->sd == SD_NONE)
            snprintf(key, sizeof key, "%u", apn->sst);
        else
            snprintf(key, sizeof key, "%u-%06x", apn->sst, apn->sd);
        const bool is_default = !json_object_get(slices, key);
        if (is_default)
            json_object_set_new(slices, key, json_pack("{s[]}", "dnnInfos"));
        json_array_append_new(
            json_object_get(json_object_get(slices, key), "dnnInfos"),
            json_pack("{ss sb}", "dnn", apn->name, "defaultDnnIndicator", is_default));
    }
    return json_pack("{so}", "subscribedSnssaiInfos", slices);
}

static json_t *static_addresses(const struct subscription *subscription, const struct apn *apn)
{
    const bool is_default = apn == subscription->profile->apns;
    const struct ip_address *ipv4 =
        is_default && subscription->ipv4.size ? &subscription->ipv4 : &apn->ipv4;
    json_t *list = json_array();
    if (ipv4->size && apn->type != PDN_IPV6)
        json_array_append_new(list, json_pack("{ss}", "ipv4Addr", ip_format(ipv4).text));
    if (apn->ipv6.size && apn->type != PDN_IPV4)
        json_array_append_new(list, json_pack("{ss}", "ipv6Addr", ip_format(&apn->ipv6).text));
    if (subscription->static_addresses && json_array_size(list) > 0)
        return list;
    json_decref(list);
    return NULL;
}

static json_t *dnn_configuration(const struct subscription *subscription, const struct apn *apn)
{
    static const char *const types[] = {
        [PDN_IPV4] = "IPV4", [PDN_IPV6] = "IPV6", [PDN_IPV4V6] = "IPV4V6"};
    json_t *allowed = apn->type == PDN_IPV4V6 ? json_pack("[sss]", "IPV4", "IPV6", "IPV4V6")
                                              : json_pack("[s]", types[apn->type]);
    json_t *arp = json_pack("{si ss ss}", "priorityLevel", (int)apn->priority, "preemptCap",
                            apn->may_preempt ? "MAY_PREEMPT" : "NOT_PREEMPT", "preemptVuln",
                            apn->preemptable ? "PREEMPTABLE" : "NOT_PREEMPTABLE");
    return json_pack("{s{ss so} s{ss s[s]} s{si so} so so*}", "pduSessionTypes",
                     "defaultSessionType", types[apn->type], "allowedSessionTypes", allowed,
                     "sscModes", "defaultSscMode", "SSC_MODE_1", "allowedSscModes", "SSC_MODE_1",
                     "5gQosProfile", "5qi", (int)apn->qci, "arp", arp, "sessionAmbr",
                     ambr_json(apn->ambr), "staticIpAddress", static_addresses(subscription, apn));
}

static json_t *sm_data_for(const struct subscription *subscription, const json_t *snssai,
                           const char *dnn)
{
    const struct profile *profile = subscription->profile;
    const struct apn *end = profile->apns + profile->apn_count;
    json_t *slices = json_array();
    for (const struct apn *first = profile->apns; first < end; first++) {
        if (!is_first_of_its_slice(profile, first))
            continue;
        json_t *dnns = json_object();
        for (const struct apn *apn = first; apn < end; apn++)
            if (share_a_slice(first, apn) && apn_matches(apn, snssai, dnn))
                json_object_set_new(dnns, apn->name, dnn_configuration(subscription, apn));
        if (json_object_size(dnns) > 0)
            json_array_append_new(slices, json_pack("{so sO}", "singleNssai", snssai_json(first),
                                                    "dnnConfigurations", dnns));
        json_decref(dnns);
    }
    return slices;
}

static json_t *sm_data(const struct subscription *subscription)
{
    return sm_data_for(subscription, NULL, NULL);
}

static json_t *smf_context(const struct subscription *subscription)
{
    (void)subscription;
    return json_object();
}

typedef json_t *data_set(const struct subscription *subscription);

static void get(const struct sbi_call *call, data_set *make)
{
    struct subscription subscription;
    if (sbi_subscription(call, call->request->parameter, &subscription))
        sbi_answer(call->response, 200, make(&subscription));
}

void sdm_get_am(const struct sbi_call *call)
{
    get(call, am_data);
}

void sdm_get_nssai(const struct sbi_call *call)
{
    get(call, nssai);
}

void sdm_get_smf_selection(const struct sbi_call *call)
{
    get(call, smf_selection);
}

void sdm_get_smf_context(const struct sbi_call *call)
{
    get(call, smf_context);
}

void sdm_get_sets(const struct sbi_call *call)
{
    static const struct {
        const char *name;
        const char *member;
        data_set *make;
    } sets[] = {{"AM", "amData", am_data},
                {"SMF_SEL", "smfSelData", smf_selection},
                {"UEC_SMF", "uecSmfData", smf_context},
                {"SM", "smData", sm_data}};
    struct subscription subscription;
    char names[SBI_PATH_MAX + 1];
    if (!sbi_query(names, call->request, "dataset-names")) {
        sbi_bad_param(call->response, "MANDATORY_QUERY_PARAM_MISSING", "query dataset-names",
                      "dataset-names is missing");
        return;
    }
    if (!sbi_subscription(call, call->request->parameter, &subscription))
        return;
    json_t *all = json_object();
    char *rest = NULL;
    for (const char *name = strtok_r(names, ",", &rest); name; name = strtok_r(NULL, ",", &rest))
        for (size_t i = 0; i < COUNT_OF(sets); i++)
            if (strcmp(name, sets[i].name) == 0 && !json_object_get(all, sets[i].member))
                json_object_set_new(all, sets[i].member, sets[i].make(&subscription));
    sbi_answer(call->response, 200, all);
}

void sdm_get_sm(const struct sbi_call *call)
{
    struct subscription subscription;
    char text[SBI_PATH_MAX + 1];
    if (!sbi_subscription(call, call->request->parameter, &subscription))
        return;
    const bool has_slice = sbi_query(text, call->request, "single-nssai");
    json_t *snssai = has_slice ? json_loads(text, 0, NULL) : NULL;
    json_t *data =
        sm_data_for(&subscription, snssai, sbi_query(text, call->request, "dnn") ? text : NULL);
    if (has_slice && !json_is_object(snssai))
        sbi_bad_param(call->response, "OPTIONAL_QUERY_PARAM_INCORRECT", "query single-nssai",
                      "single-nssai is not JSON");
    else if (json_array_size(data) == 0) /* not 404, which the pool never answers */
        sbi_problem(call->response, 403, "DNN_NOT_ALLOWED", "the profile lacks that DNN or slice");
    else
        sbi_answer(call->response, 200, json_incref(data));
    json_decref(data);
    json_decref(snssai);
}

void sdm_subscribe(const struct sbi_call *call)
{
    struct subscription subscription;
    if (sbi_subscription(call, call->request->parameter, &subscription))
        sbi_create(call, json_incref(call->request->json));
}
