/* Who may talk to us, and what each may ask. */
#ifndef AKALIAS_CONFIG_PEERS_H
#define AKALIAS_CONFIG_PEERS_H

#include "base/address.h"
#include "base/imsi.h"
#include "config/settings.h"

enum { HOST_NAME_LIMIT = 255, MAX_PEER_PLMNS = 64, REMOTE_PEER_RATE = 5000 };

#define RATE_BY_ADDRESS UINT32_MAX
#define IND_BY_NODE UINT32_MAX

enum { MAX_ENDPOINTS = 8 };

/* With none, the interface is off. */
struct endpoints {
    size_t count;
    struct endpoint items[MAX_ENDPOINTS];
};

static inline struct endpoints on_loopback(uint16_t port)
{
    return (struct endpoints){1, {{.host = "127.0.0.1", .port = port}}};
}

extern const char *const loopback_networks[2];

/* Names in which '*' stands for anything. */
struct patterns {
    char **items;
    size_t count;
};

struct peer_rule {
    struct ip_network network;
    struct patterns hosts;
    struct patterns relay_for; /* the other Origin-Hosts whose requests it may pass on */
    bool names_plmns;
    bool any_plmn;
    size_t plmn_count;
    struct plmn plmns[MAX_PEER_PLMNS];
    uint32_t rate; /* requests a second from one address; 0 is no limit */
    uint32_t ind;
};

struct peer_rules {
    struct peer_rule *items;
    size_t count;
};

setting_reader read_endpoints;      /* struct endpoints; `max` is the default port */
setting_reader read_http_servers;   /* the same, or each behind http:// or https:// */
setting_reader read_network;        /* struct ip_network */
setting_reader read_diameter_peers; /* struct peer_rules */
setting_reader read_sbi_peers;      /* the same, with no relays */
setting_reader read_gsup_peers;     /* the same, with no PLMNs or relays */
setting_reader read_plmn;           /* struct plmn */

/* A rule that names no PLMN gets this one; with no rules given, loopback peers are let in. */
void peer_rules_complete(struct peer_rules *rules, struct plmn home);
void peer_rules_free(struct peer_rules *rules);

/* The first that fits, or NULL. With no host, the address alone decides. */
const struct peer_rule *peer_rules_find(const struct peer_rules *rules,
                                        const struct ip_address *address, const char *host);

/* The first that fits one of the names, or wants none. `names` may be NULL. */
const struct peer_rule *peer_rules_find_named(const struct peer_rules *rules,
                                              const struct ip_address *address,
                                              const struct patterns *names);

void patterns_free(const struct patterns *patterns);
bool patterns_match(const struct patterns *patterns, const char *name);
bool peer_may_ask_for(const struct peer_rule *rule, struct plmn visited);
uint32_t peer_rate(uint32_t configured, const struct ip_address *address);

#endif
