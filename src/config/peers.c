#include "config/peers.h"

#include <fnmatch.h>

#include "aka/sqn.h"
#include "base/memory.h"
#include "base/text.h"

const char *const loopback_networks[2] = {"127.0.0.0/8", "::1"};

typedef bool endpoint_parser(struct endpoint *endpoint, const char *text, uint16_t default_port,
                             struct error *error);

static bool read_each(struct endpoints *endpoints, struct value list, endpoint_parser *parse,
                      uint16_t default_port, struct error *error)
{
    bool on = true;
    const bool off = value_text(list) && flag_parse(&on, value_text(list)) && !on;
    if (list_length(list) > MAX_ENDPOINTS)
        return value_must_be(list, error, "at most %d addresses", MAX_ENDPOINTS);
    endpoints->count = off ? 0 : list_length(list);
    for (size_t i = 0; i < endpoints->count; i++) {
        const struct value item = list_item(list, i);
        if (!value_text(item))
            return value_must_be(item, error, "HOST:PORT, a list of them, or off");
        if (!parse(&endpoints->items[i], value_text(item), default_port, error))
            return FAIL_AT(error, "line %zu", value_line(item));
    }
    return true;
}

bool read_endpoints(void *field, struct value list, const struct setting *setting,
                    struct error *error)
{
    return read_each(field, list, endpoint_parse, (uint16_t)setting->max, error);
}

static bool parse_http_server(struct endpoint *server, const char *text, uint16_t default_port,
                              struct error *error)
{
    enum { HTTP_PORT = 80, HTTPS_PORT = 443 };
    server->tls = text_after(text, "https://") != NULL;
    const char *rest = text_after(text, server->tls ? "https://" : "http://");
    if (!rest)
        return endpoint_parse(server, text, default_port, error);
    const size_t length = strcspn(rest, "/");
    char *authority = copy_text(rest, length);
    const bool ok = (strlen(rest) <= length + 1 || FAIL(error, "'%.80s' may have no path", text)) &&
                    endpoint_parse(server, authority, server->tls ? HTTPS_PORT : HTTP_PORT, error);
    free(authority);
    return ok;
}

bool read_http_servers(void *field, struct value list, const struct setting *setting,
                       struct error *error)
{
    return read_each(field, list, parse_http_server, (uint16_t)setting->max, error);
}

bool read_network(void *field, struct value value, const struct setting *setting,
                  struct error *error)
{
    const char *text = value_text(value);
    (void)setting;
    return (text && network_parse(field, text)) ||
           value_must_be(value, error, "an IP address, or a range such as 10.0.0.0/24");
}

static bool read_patterns(void *field, struct value list, const struct setting *setting,
                          struct error *error)
{
    struct patterns *patterns = field;
    (void)setting;
    patterns->items = allocate(list_length(list), sizeof(char *));
    for (size_t i = 0; i < list_length(list); i++) {
        const char *text = value_text(list_item(list, i));
        if (!text || !*text || strlen(text) > HOST_NAME_LIMIT)
            return value_must_be(list_item(list, i), error, "host names, where * is anything");
        patterns->items[patterns->count++] = format_text("%s", text);
    }
    return true;
}

bool read_plmn(void *field, struct value value, const struct setting *setting, struct error *error)
{
    const char *text = value_text(value);
    (void)setting;
    return (text && plmn_parse(field, text)) ||
           value_must_be(value, error, "an MCC and an MNC, as 5 or 6 digits");
}

static bool read_plmns(void *field, struct value list, const struct setting *setting,
                       struct error *error)
{
    struct peer_rule *rule = field;
    rule->names_plmns = true;
    if (list_length(list) == 0 || list_length(list) > MAX_PEER_PLMNS)
        return value_must_be(list, error, "a list of 1 to %d PLMNs, or \"*\"", MAX_PEER_PLMNS);
    for (size_t i = 0; i < list_length(list); i++) {
        const struct value item = list_item(list, i);
        if (value_text(item) && strcmp(value_text(item), "*") == 0)
            rule->any_plmn = true;
        else if (!read_plmn(&rule->plmns[rule->plmn_count++], item, setting, error))
            return false;
    }
    return true;
}

static const struct peer_rule rule_defaults = {.rate = RATE_BY_ADDRESS, .ind = IND_BY_NODE};

/* 5G lacks the last, and GSUP `plmns` and the last. */
static const struct setting rule_settings[] = {
    {"address", read_network, offsetof(struct peer_rule, network), 0, 0},
    {"plmns", read_plmns, 0, 0, 0},
    {"rate", read_number, offsetof(struct peer_rule, rate), 0, 1000000},
    {"ind", read_number, offsetof(struct peer_rule, ind), 0, IND_COUNT - 1},
    {"host", read_patterns, offsetof(struct peer_rule, hosts), 0, 0},
    {"relay_for", read_patterns, offsetof(struct peer_rule, relay_for), 0, 0},
};

static bool read_rules(struct peer_rules *rules, struct value list, const struct setting *settings,
                       size_t setting_count, struct error *error)
{
    rules->items = allocate(list_length(list), sizeof *rules->items);
    for (size_t i = 0; i < list_length(list); i++) {
        struct peer_rule *rule = &rules->items[rules->count++];
        *rule = rule_defaults;
        if (!settings_read(rule, list_item(list, i), settings, setting_count, error))
            return false;
        if (rule->network.address.size == 0)
            return FAIL(error, "line %zu: this peer has no address",
                        value_line(list_item(list, i)));
    }
    return true;
}

bool read_diameter_peers(void *field, struct value list, const struct setting *setting,
                         struct error *error)
{
    (void)setting;
    return read_rules(field, list, rule_settings, COUNT_OF(rule_settings), error);
}

bool read_sbi_peers(void *field, struct value list, const struct setting *setting,
                    struct error *error)
{
    (void)setting;
    return read_rules(field, list, rule_settings, COUNT_OF(rule_settings) - 1, error);
}

bool read_gsup_peers(void *field, struct value list, const struct setting *setting,
                     struct error *error)
{
    const struct setting settings[] = {rule_settings[0], rule_settings[2], rule_settings[3],
                                       rule_settings[4]};
    (void)setting;
    return read_rules(field, list, settings, COUNT_OF(settings), error);
}

void peer_rules_complete(struct peer_rules *rules, struct plmn home)
{
    if (!rules->items) {
        rules->items = allocate(COUNT_OF(loopback_networks), sizeof *rules->items);
        for (; rules->count < COUNT_OF(loopback_networks); rules->count++) {
            rules->items[rules->count] = rule_defaults;
            network_parse(&rules->items[rules->count].network, loopback_networks[rules->count]);
        }
    }
    for (struct peer_rule *rule = rules->items; rule < rules->items + rules->count; rule++) {
        if (!rule->names_plmns || rule->plmn_count == 0) {
            rule->plmns[0] = home;
            rule->plmn_count = 1;
        }
    }
}

void patterns_free(const struct patterns *patterns)
{
    for (size_t i = 0; i < patterns->count; i++)
        free(patterns->items[i]);
    free(patterns->items);
}

void peer_rules_free(struct peer_rules *rules)
{
    for (size_t i = 0; i < rules->count; i++) {
        patterns_free(&rules->items[i].hosts);
        patterns_free(&rules->items[i].relay_for);
    }
    free(rules->items);
    *rules = (struct peer_rules){0};
}

/* A list that was never given matches everything; an empty one, nothing. */
bool patterns_match(const struct patterns *patterns, const char *name)
{
    for (size_t i = 0; i < patterns->count; i++)
        if (fnmatch(patterns->items[i], name, FNM_CASEFOLD) == 0)
            return true;
    return !patterns->items;
}

const struct peer_rule *peer_rules_find(const struct peer_rules *rules,
                                        const struct ip_address *address, const char *host)
{
    for (const struct peer_rule *rule = rules->items; rule < rules->items + rules->count; rule++)
        if (network_contains(&rule->network, address) &&
            (!host || patterns_match(&rule->hosts, host)))
            return rule;
    return NULL;
}

const struct peer_rule *peer_rules_find_named(const struct peer_rules *rules,
                                              const struct ip_address *address,
                                              const struct patterns *names)
{
    for (const struct peer_rule *rule = rules->items; rule < rules->items + rules->count; rule++) {
        bool named = !rule->hosts.items;
        for (size_t i = 0; names && i < names->count; i++)
            named = named || patterns_match(&rule->hosts, names->items[i]);
        if (named && network_contains(&rule->network, address))
            return rule;
    }
    return NULL;
}

bool peer_may_ask_for(const struct peer_rule *rule, struct plmn visited)
{
    for (size_t i = 0; i < rule->plmn_count; i++)
        if (memcmp(rule->plmns[i].b, visited.b, sizeof visited.b) == 0)
            return true;
    return rule->any_plmn;
}

uint32_t peer_rate(uint32_t configured, const struct ip_address *address)
{
    if (configured != RATE_BY_ADDRESS)
        return configured;
    return ip_is_loopback(address) ? 0 : REMOTE_PEER_RATE;
}
