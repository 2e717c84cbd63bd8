#include "config/profile.h"

#include <ctype.h>
#include <inttypes.h>

#include "base/text.h"

static const char *const pdn_types[] = {"ipv4", "ipv6", "ipv4v6"};
static const struct ambr default_ambr = {1000000000, 1000000000};

struct apn apn_defaults(void)
{
    return (struct apn){.type = PDN_IPV4V6,
                        .qci = 9,
                        .priority = 8,
                        .preemptable = true,
                        .ambr = default_ambr,
                        .sst = 1,
                        .sd = SD_NONE};
}

void profile_set_defaults(struct profile *profile)
{
    *profile = (struct profile){
        .name = "default", .ambr = default_ambr, .periodic_update = 54 * 60, .apn_count = 1};
    profile->apns[0] = apn_defaults();
    memcpy(profile->apns[0].name, "internet", sizeof "internet");
}

bool profile_repeats_apn(const struct profile *profile, size_t index)
{
    for (size_t i = 0; i < index; i++)
        if (strcasecmp(profile->apns[i].name, profile->apns[index].name) == 0)
            return true;
    return false;
}

bool is_profile_name(const char *text)
{
    return is_host_name(span_of_text(text), PROFILE_NAME_MAX) && isalnum((unsigned char)text[0]);
}

/* TS 23.003 9.1: labels of 1 to 63 characters, or the wildcard. */
bool is_apn_name(const char *text)
{
    if (!is_host_name(span_of_text(text), APN_NAME_MAX))
        return strcmp(text, "*") == 0;
    for (;; text++) {
        const size_t label = strcspn(text, ".");
        text += label;
        if (label == 0 || label > 63 || !*text)
            return label > 0 && label <= 63;
    }
}

static bool read_bitrate(void *field, struct value value, const struct setting *setting,
                         struct error *error)
{
    static const char *const units[] = {"bps", "kbps", "Mbps", "Gbps", "Tbps"};
    const char *text = value_text(value) ? value_text(value) : "";
    const size_t digits = strspn(text, "0123456789.");
    int unit = word_index(text + digits + (text[digits] == ' '), units, COUNT_OF(units));
    char *end = NULL;
    double rate = strtod(text, &end);
    (void)setting;
    const bool well_formed = digits > 0 && end == text + digits && unit >= 0;
    while (unit-- > 0)
        rate *= 1000;
    if (!well_formed || rate > (double)BITRATE_MAX)
        return value_must_be(value, error, "a rate up to 4 Tbps with its unit, such as 100 Mbps");
    *(uint64_t *)field = (uint64_t)(rate + 0.25);
    return true;
}

static bool read_ambr(void *field, struct value value, const struct setting *setting,
                      struct error *error)
{
    static const struct setting settings[] = {
        {"uplink", read_bitrate, offsetof(struct ambr, uplink), 0, 0},
        {"downlink", read_bitrate, offsetof(struct ambr, downlink), 0, 0},
    };
    (void)setting;
    return settings_read(field, value, settings, COUNT_OF(settings), error);
}

static bool read_apn_name(void *field, struct value value, const struct setting *setting,
                          struct error *error)
{
    const char *text = value_text(value);
    (void)setting;
    if (!text || !is_apn_name(text))
        return value_must_be(value, error, "an APN: up to %d letters, digits, '-' and '.'",
                             APN_NAME_MAX);
    memcpy(field, text, strlen(text) + 1);
    return true;
}

static bool read_pdn_type(void *field, struct value value, const struct setting *setting,
                          struct error *error)
{
    const char *text = value_text(value);
    const int type = text ? word_index(text, pdn_types, COUNT_OF(pdn_types)) : -1;
    (void)setting;
    if (type < 0)
        return value_must_be(value, error, "ipv4, ipv6 or ipv4v6");
    *(enum pdn_type *)field = (enum pdn_type)type;
    return true;
}

static bool read_sd(void *field, struct value value, const struct setting *setting,
                    struct error *error)
{
    const char *text = value_text(value);
    uint64_t sd = 0;
    (void)setting;
    if (!text || strlen(text) != 6 || !number_parse(&sd, text, 16, SD_NONE))
        return value_must_be(value, error, "six hex digits");
    *(uint32_t *)field = (uint32_t)sd;
    return true;
}

static bool read_address(void *field, struct value value, const struct setting *setting,
                         struct error *error)
{
    struct ip_address *address = field;
    const char *text = value_text(value);
    return (text && ip_parse(address, text) && address->size == setting->max) ||
           value_must_be(value, error, "an IPv%c address", setting->max == 4 ? '4' : '6');
}

static bool read_apn(struct apn *apn, struct value value, struct error *error)
{
    static const struct setting settings[] = {
        {"name", read_apn_name, offsetof(struct apn, name), 0, 0},
        {"type", read_pdn_type, offsetof(struct apn, type), 0, 0},
        {"qci", read_number, offsetof(struct apn, qci), 1, 254},
        {"priority", read_number, offsetof(struct apn, priority), 1, 15},
        {"may_preempt", read_flag, offsetof(struct apn, may_preempt), 0, 0},
        {"preemptable", read_flag, offsetof(struct apn, preemptable), 0, 0},
        {"ambr", read_ambr, offsetof(struct apn, ambr), 0, 0},
        {"sst", read_number, offsetof(struct apn, sst), 0, 255},
        {"sd", read_sd, offsetof(struct apn, sd), 0, 0},
        {"ipv4", read_address, offsetof(struct apn, ipv4), 4, 4},
        {"ipv6", read_address, offsetof(struct apn, ipv6), 16, 16},
    };
    *apn = apn_defaults();
    if (value_text(value))
        return read_apn_name(apn->name, value, NULL, error);
    return settings_read(apn, value, settings, COUNT_OF(settings), error) &&
           (apn->name[0] || FAIL(error, "line %zu: this APN has no name", value_line(value)));
}

static bool read_apns(void *field, struct value list, const struct setting *setting,
                      struct error *error)
{
    struct profile *profile = field;
    (void)setting;
    if (list_length(list) == 0 || list_length(list) > PROFILE_MAX_APNS)
        return value_must_be(list, error, "a list of 1 to %d APNs", PROFILE_MAX_APNS);
    profile->apn_count = list_length(list);
    for (size_t i = 0; i < profile->apn_count; i++) {
        const struct apn *apn = &profile->apns[i];
        if (!read_apn(&profile->apns[i], list_item(list, i), error))
            return false;
        for (const struct apn *earlier = profile->apns; earlier < apn; earlier++)
            if (strcasecmp(earlier->name, apn->name) == 0 && earlier->sst == apn->sst &&
                earlier->sd == apn->sd)
                return FAIL(error, "line %zu: APN %s is listed twice in one slice",
                            value_line(list_item(list, i)), apn->name);
    }
    return true;
}

static bool read_circuits(void *field, struct value value, const struct setting *setting,
                          struct error *error)
{
    bool allowed = false;
    const bool ok = read_flag(&allowed, value, setting, error);
    *(enum circuits *)field = allowed ? CIRCUITS_ALLOWED : CIRCUITS_FORBIDDEN;
    return ok;
}

bool profile_read(struct profile *profile, struct value mapping, struct error *error)
{
    static const struct setting settings[] = {
        {"ambr", read_ambr, offsetof(struct profile, ambr), 0, 0},
        {"apns", read_apns, 0, 0, 0},
        {"access_restrictions", read_number, offsetof(struct profile, access_restrictions), 0,
         UINT32_MAX},
        {"periodic_update", read_seconds, offsetof(struct profile, periodic_update), 0, 35712000},
        {"circuit_switched", read_circuits, offsetof(struct profile, circuit_switched), 0, 0},
    };
    profile_set_defaults(profile);
    return settings_read(profile, mapping, settings, COUNT_OF(settings), error);
}

bool profile_parse(struct profile *profile, struct span json, struct error *error)
{
    yaml_document_t document;
    if (!settings_parse(&document, json, error))
        return false;
    struct value root = settings_root(&document);
    root.name = "a profile";
    const bool ok = profile_read(profile, root, error);
    profile->name[0] = '\0';
    yaml_document_delete(&document);
    return ok;
}

static const char *truth(bool flag)
{
    return flag ? "true" : "false";
}

static void write_ambr(struct buffer *out, struct ambr ambr)
{
    write_format(out, "\"ambr\":{\"uplink\":\"%" PRIu64 " bps\",\"downlink\":\"%" PRIu64 " bps\"}",
                 ambr.uplink, ambr.downlink);
}

/* No name needs escaping: is_apn_name has seen it. */
static void write_apn(struct buffer *out, const struct apn *apn)
{
    write_format(out,
                 "{\"name\":\"%s\",\"type\":\"%s\",\"qci\":%u,\"priority\":%u,"
                 "\"may_preempt\":%s,\"preemptable\":%s,\"sst\":%u,",
                 apn->name, pdn_types[apn->type], apn->qci, apn->priority, truth(apn->may_preempt),
                 truth(apn->preemptable), apn->sst);
    if (apn->sd != SD_NONE)
        write_format(out, "\"sd\":\"%06x\",", apn->sd);
    if (apn->ipv4.size)
        write_format(out, "\"ipv4\":\"%s\",", ip_format(&apn->ipv4).text);
    if (apn->ipv6.size)
        write_format(out, "\"ipv6\":\"%s\",", ip_format(&apn->ipv6).text);
    write_ambr(out, apn->ambr);
    write_format(out, "}");
}

void profile_write_json(struct buffer *out, const struct profile *profile)
{
    write_format(out, "{");
    write_ambr(out, profile->ambr);
    write_format(out,
                 ",\"access_restrictions\":%u,\"periodic_update\":\"%us\","
                 "\"circuit_switched\":%s,\"apns\":[",
                 profile->access_restrictions, profile->periodic_update,
                 truth(profile->circuit_switched == CIRCUITS_ALLOWED));
    for (size_t i = 0; i < profile->apn_count; i++) {
        write_span(out, span_of_text(i ? "," : ""));
        write_apn(out, &profile->apns[i]);
    }
    write_format(out, "]}");
}
