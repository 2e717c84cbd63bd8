/* A document of Open5GS's `subscribers` collection. */
#include "base/text.h"
#include "provision/formats/document.h"

/* As its database has them. */
enum { PRE_EMPTION_OFF = 1, PRE_EMPTION_ON = 2, STATUS_BARRED = 1, ACCESS_PACKET_AND_CIRCUIT = 0 };

static uint64_t read_rate(struct document *document, const json_t *ambr, const char *direction,
                          uint64_t otherwise)
{
    const json_t *rate = json_at(ambr, direction);
    if (!json_at(rate, "value"))
        return otherwise;
    uint64_t bits = document_number(document, rate, "value", BITRATE_MAX, 0);
    for (uint64_t unit = document_number(document, rate, "unit", 4, 0); unit > 0; unit--)
        bits = bits < BITRATE_MAX / 1000 ? bits * 1000 : BITRATE_MAX;
    return bits;
}

static struct ambr read_ambr(struct document *document, const json_t *owner, struct ambr otherwise)
{
    const json_t *ambr = json_at(owner, "ambr");
    return (struct ambr){read_rate(document, ambr, "uplink", otherwise.uplink),
                         read_rate(document, ambr, "downlink", otherwise.downlink)};
}

static uint32_t small(struct document *document, const json_t *from, const char *path, uint32_t max,
                      uint32_t otherwise)
{
    return (uint32_t)document_number(document, from, path, max, otherwise);
}

/* Versions before 2.6 have the older name. */
static void read_address(struct document *document, struct ip_address *address,
                         const json_t *session, const char *path, const char *older)
{
    const char *text = document_text(document, session, json_at(session, path) ? path : older);
    if (*text && !ip_parse(address, text))
        document->misfit = path;
}

static void read_session(struct document *document, struct apn *apn, const json_t *slice,
                         const json_t *session)
{
    const char *name = document_text(document, session, "name");
    const char *sd = document_text(document, slice, "sd");
    uint64_t number = SD_NONE;
    *apn = apn_defaults();
    if (!is_apn_name(name))
        document->misfit = "a session's name";
    if (*sd && !number_parse(&number, sd, 16, SD_NONE))
        document->misfit = "sd";
    snprintf(apn->name, sizeof apn->name, "%s", name);
    apn->sd = (uint32_t)number;
    apn->sst = small(document, slice, "sst", 255, apn->sst);
    const uint32_t type = small(document, session, "type", 3, 3);
    apn->type = type == 1 ? PDN_IPV4 : type == 2 ? PDN_IPV6 : PDN_IPV4V6;
    apn->qci = small(document, session, "qos.index", 254, apn->qci);
    apn->priority = small(document, session, "qos.arp.priority_level", 15, apn->priority);
    apn->may_preempt = small(document, session, "qos.arp.pre_emption_capability", 2,
                             PRE_EMPTION_OFF) == PRE_EMPTION_ON;
    apn->preemptable = small(document, session, "qos.arp.pre_emption_vulnerability", 2,
                             PRE_EMPTION_ON) == PRE_EMPTION_ON;
    apn->ambr = read_ambr(document, session, apn->ambr);
    read_address(document, &apn->ipv4, session, "ue.ipv4", "ue.addr");
    read_address(document, &apn->ipv6, session, "ue.ipv6", "ue.addr6");
    document->batch->remarks[REMARK_PCC_RULES] += json_array_size(json_at(session, "pcc_rule"));
}

/* The default slices come first, since our first APN is the default one. */
static void read_slices(struct document *document, struct profile *profile)
{
    const json_t *slices = json_at(document->root, "slice");
    size_t count = 0;
    for (size_t i = 0; i < 2 * json_array_size(slices); i++) {
        const bool wanted = i < json_array_size(slices);
        const json_t *slice = json_array_get(slices, i % json_array_size(slices));
        const json_t *sessions = json_at(slice, "session");
        if (json_is_true(json_at(slice, "default_indicator")) != wanted)
            continue;
        for (size_t j = 0; j < json_array_size(sessions); j++) {
            if (count == PROFILE_MAX_APNS)
                document->misfit = "the number of sessions";
            else
                read_session(document, &profile->apns[count++], slice, json_array_get(sessions, j));
        }
    }
    if (count > 0)
        profile->apn_count = count;
}

bool open5gs_add(struct document *document, struct error *error)
{
    const json_t *root = document->root;
    struct row *row = &document->row;
    struct profile profile = *document->batch->config->profiles;
    document->batch->format = "open5gs";
    document_take(document, FIELD_IMSI, "imsi");
    document_take(document, FIELD_MSISDN, "msisdn");
    document_take(document, FIELD_K, "security.k");
    document_take(document, FIELD_OP, "security.op");
    document_take(document, FIELD_OPC, "security.opc");
    document_take(document, FIELD_AMF, "security.amf");
    document_take(document, FIELD_SQN, "security.sqn");
    row->sqn_base = SQN_DECIMAL;
    row->sqn_is_next = true;
    row->text[FIELD_BARRED] =
        small(document, root, "subscriber_status", 1, 0) == STATUS_BARRED ? "true" : "false";

    profile.ambr = read_ambr(document, root, profile.ambr);
    profile.access_restrictions = small(document, root, "access_restriction_data", UINT32_MAX, 0);
    const uint32_t mode =
        small(document, root, "network_access_mode", 2, ACCESS_PACKET_AND_CIRCUIT);
    profile.circuit_switched =
        mode == ACCESS_PACKET_AND_CIRCUIT ? CIRCUITS_ALLOWED : CIRCUITS_FORBIDDEN;
    profile.periodic_update = 60 * small(document, root, "subscribed_rau_tau_timer",
                                         UINT32_MAX / 60, profile.periodic_update / 60);
    read_slices(document, &profile);

    /* Kept apart, so that subscribers who differ only in this share one profile. */
    const struct ip_text ipv4 = ip_format(&profile.apns[0].ipv4);
    if (profile.apns[0].ipv4.size)
        row->text[FIELD_IPV4] = ipv4.text;
    profile.apns[0].ipv4.size = 0;
    profile_write_json(&document->profile, &profile);
    row->text[FIELD_PROFILE] = (const char *)document->profile.data;
    const bool ok = document_add(document, ROW_WHOLE, error);
    row->text[FIELD_IPV4] = NULL;
    return ok;
}
