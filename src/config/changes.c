#include "config/changes.h"

struct part {
    const char *name;
    size_t offset;
    size_t size;
};

#define NAMED_PART(name, member)                                                  \
    {                                                                             \
        name, offsetof(struct config, member), sizeof((struct config *)0)->member \
    }
#define PART(member) NAMED_PART(#member, member)

static const struct part fixed_values[] = {
    PART(plmn),
    PART(database),
    PART(log_format),
    PART(allow_unsafe_schemes),
    NAMED_PART("dmsi_rics", policy.dmsi_rics),
    NAMED_PART("hmsi_vectors", policy.hmsi_vectors),
    NAMED_PART("aliases.sweep_interval", policy.sweep_interval),
    NAMED_PART("aliases.quarantine", policy.quarantine),
    NAMED_PART("aliases.draws_per_day", policy.draws_per_day),
    NAMED_PART("aliases.bucket_size", policy.bucket_size),
    NAMED_PART("aliases.token_delay", token_delay_ms),
    NAMED_PART("aliases.searches_per_second", searches_per_second),
    NAMED_PART("aliases.ledger_retention", ledger_retention),
    PART(s6a.allow_plaintext),
    PART(s6a.sctp),
    PART(s6a.origin_host),
    PART(s6a.origin_realm),
    PART(s6a.watchdog),
    PART(sbi.allow_plaintext),
    PART(sbi.idle_timeout),
    PART(sbi.context_timeout),
    PART(sbi.max_contexts),
    PART(gsup.allow_plaintext),
    PART(gsup.guard_every_peer),
    PART(admin.allow_plaintext),
    PART(admin.idle_timeout),
    PART(radius.session_timeout),
    PART(radius.exchange_timeout),
    PART(radius.max_exchanges),
    PART(eap.aka),
    PART(eap.aka_prime),
    PART(eap.pseudonyms),
    PART(eap.result_indications),
    PART(eap.always_ask_identity),
    PART(eap.fast_reauthentications),
};

static const struct part fixed_endpoints[] = {
    PART(s6a.listen),    PART(sbi.listen),
    PART(sbi.nrf),       PART(sbi.advertise),
    PART(gsup.listen),   PART(admin.listen),
    PART(radius.listen), NAMED_PART("hostapd.socket", hostapd),
};

static const struct part tls_parts[] = {PART(s6a.tls), PART(sbi.tls), PART(admin.tls)};

static const struct part other_reloadable[] = {
    PART(s6a.peers),
    PART(sbi.peers),
    PART(gsup.peers),
    PART(radius.client_count),
    PART(profile_count),
    {"radius.clients", offsetof(struct config, radius.clients), sizeof(void *)},
    {"profiles", offsetof(struct config, profiles), sizeof(void *)},
};

static const void *part_of(const struct config *config, const struct part *part)
{
    return (const char *)config + part->offset;
}

static bool endpoints_equal(const struct endpoints *a, const struct endpoints *b)
{
    for (size_t i = 0; a->count == b->count && i < a->count; i++)
        if (strcmp(a->items[i].host, b->items[i].host) != 0 ||
            a->items[i].port != b->items[i].port || a->items[i].tls != b->items[i].tls)
            return false;
    return a->count == b->count;
}

static void list(struct buffer *names, const struct part *part)
{
    write_format(names, "%s%s", names->size ? ", " : "", part->name);
}

void config_limit_changes(struct config *fresh, const struct config *old, struct buffer *ignored)
{
    for (const struct part *part = fixed_values; part < fixed_values + COUNT_OF(fixed_values);
         part++)
        if (memcmp(part_of(fresh, part), part_of(old, part), part->size) != 0)
            list(ignored, part);
    for (size_t i = 0; i < COUNT_OF(fixed_endpoints); i++)
        if (!endpoints_equal(part_of(fresh, &fixed_endpoints[i]),
                             part_of(old, &fixed_endpoints[i])))
            list(ignored, &fixed_endpoints[i]);
    /* A listener cannot go from TLS to the clear, or back. */
    for (const struct part *part = tls_parts; part < tls_parts + COUNT_OF(tls_parts); part++) {
        if (tls_is_on(part_of(fresh, part)) == tls_is_on(part_of(old, part)))
            continue;
        list(ignored, part);
        memcpy((char *)fresh + part->offset, part_of(old, part), part->size);
    }
    fresh->plmn = old->plmn;
    config_complete_peers(fresh);
}

static void swap_parts(struct config *one, struct config *other, const struct part *parts,
                       size_t count)
{
    for (const struct part *part = parts; part < parts + count; part++) {
        for (size_t at = part->offset; at < part->offset + part->size; at++) {
            const char kept = ((char *)one)[at];
            ((char *)one)[at] = ((char *)other)[at];
            ((char *)other)[at] = kept;
        }
    }
}

void config_swap_reloadable(struct config *one, struct config *other)
{
    swap_parts(one, other, tls_parts, COUNT_OF(tls_parts));
    swap_parts(one, other, other_reloadable, COUNT_OF(other_reloadable));
}
