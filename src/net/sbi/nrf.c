#include "net/sbi/nrf.h"

#include <errno.h>
#include <pthread.h>
#include <time.h>

#include "base/log.h"
#include "base/memory.h"
#include "net/sbi/client.h"
#include "net/sbi/uuid.h"

enum {
    TIMEOUT_MS = 2000,
    RETRY_MS = 1000,
    STOP_SECONDS = 2,
    PROPOSED_HEARTBEAT = 10, /* seconds; the NRF has the last word */
    LONGEST_HEARTBEAT = 120,
    MAX_SERVICES = 3,
};

static const struct function {
    const char *type;
    struct service {
        const char *name;
        const char *version;
        const char *full_version;
    } services[MAX_SERVICES];
} functions[] = {
    {"AUSF", {{"nausf-auth", "v1", "1.0.0"}}},
    {"UDM",
     {{"nudm-ueau", "v1", "1.0.0"}, {"nudm-uecm", "v1", "1.0.0"}, {"nudm-sdm", "v2", "2.0.0"}}},
    {"PCF", {{"npcf-am-policy-control", "v1", "1.0.0"}, {"npcf-smpolicycontrol", "v1", "1.0.0"}}},
};

struct instance {
    const char *type;
    char *path;
    json_t *profile;
    bool registered;
    uint64_t heartbeat_ms;
};

/* The thread owns it and frees it, since nrf_stop may give up waiting. */
struct nrf {
    pthread_t thread;
    pthread_mutex_t mutex;
    pthread_cond_t wake;
    bool stopping; /* under the mutex */

    struct tls_context *tls;
    struct endpoint *servers;
    size_t server_count;
    const struct endpoint *current; /* the one that has all our instances, if any */
    struct sbi_client client;       /* open only towards `current` */
    bool failing;
    struct instance instances[COUNT_OF(functions)];
};

/* TS 29.510 6.1.6.2.3. `ip` is NULL if the host is a name. */
static json_t *describe_service(const struct service *service, const struct endpoint *address,
                                const struct ip_address *ip)
{
    json_t *end_point = json_pack("{si}", "port", (int)address->port);
    json_t *description = or_abort(json_pack(
        "{ss ss s[{ss ss}] ss ss s[o]}", "serviceInstanceId", service->name, "serviceName",
        service->name, "versions", "apiVersionInUri", service->version, "apiFullVersion",
        service->full_version, "scheme", address->tls ? "https" : "http", "nfServiceStatus",
        "REGISTERED", "ipEndPoints", end_point));
    if (ip)
        json_object_set_new(end_point, ip->size == 4 ? "ipv4Address" : "ipv6Address",
                            json_string(ip_format(ip).text));
    else
        json_object_set_new(description, "fqdn", json_string(address->host));
    return description;
}

/* TS 29.510 6.1.6.2.2. */
static struct instance describe(const struct function *function, const struct endpoint *address,
                                const struct ip_address *ip, struct span seed)
{
    char *name = format_text("%s %s %u", function->type, address->host, address->port);
    const struct uuid_text id = uuid_derive(seed, name);
    json_t *services = json_array();
    free(name);
    for (size_t i = 0; i < MAX_SERVICES && function->services[i].name; i++)
        json_array_append_new(services, describe_service(&function->services[i], address, ip));
    json_t *profile = or_abort(json_pack("{ss ss ss si so}", "nfInstanceId", id.text, "nfType",
                                         function->type, "nfStatus", "REGISTERED", "heartBeatTimer",
                                         PROPOSED_HEARTBEAT, "nfServices", services));
    if (ip)
        json_object_set_new(profile, ip->size == 4 ? "ipv4Addresses" : "ipv6Addresses",
                            json_pack("[s]", ip_format(ip).text));
    else
        json_object_set_new(profile, "fqdn", json_string(address->host));
    return (struct instance){.type = function->type,
                             .path = format_text("/nnrf-nfm/v1/nf-instances/%s", id.text),
                             .profile = profile};
}

/* Any reply that carries the profile may change the timer (5.2.2.3.2). */
static bool accept_reply(struct instance *instance, struct sbi_reply *reply, struct error *error)
{
    const json_int_t seconds = json_integer_value(json_object_get(reply->body, "heartBeatTimer"));
    instance->registered = sbi_reply_succeeded(reply, error);
    if (seconds > 0)
        instance->heartbeat_ms =
            1000 * (uint64_t)(seconds < LONGEST_HEARTBEAT ? seconds : LONGEST_HEARTBEAT);
    json_decref(reply->body);
    return instance->registered;
}

static bool keep_registered(struct sbi_client *client, struct instance *instance,
                            struct error *error)
{
    struct sbi_reply reply;
    client->user_agent = instance->type;
    if (instance->registered) {
        json_t *patch = or_abort(
            json_pack("[{ss ss ss}]", "op", "replace", "path", "/nfStatus", "value", "REGISTERED"));
        const bool answered =
            sbi_client_call(client, "PATCH", instance->path, patch, &reply, error);
        json_decref(patch);
        if (!answered)
            return false;
        if (accept_reply(instance, &reply, error) || reply.status != 404)
            return instance->registered;
        log_event(LOG_WARNING, "nrf: %s has forgotten our %s, which registers again",
                  client->authority, instance->type);
    }
    instance->heartbeat_ms = UINT64_C(1000) * PROPOSED_HEARTBEAT;
    return sbi_client_call(client, "PUT", instance->path, instance->profile, &reply, error) &&
           accept_reply(instance, &reply, error);
}

static bool keep_all_registered(struct nrf *nrf, struct error *error)
{
    bool ok = true;
    for (size_t i = 0; ok && i < COUNT_OF(nrf->instances); i++)
        ok = keep_registered(&nrf->client, &nrf->instances[i], error);
    return ok;
}

/*
 * The connection is kept, since Open5GS's NRF logs two lines for each one that ends. An NRF may
 * close it while it is idle, so its loss alone is no outage.
 */
static bool visit(struct nrf *nrf, const struct endpoint *server, struct error *error)
{
    bool ok = nrf->client.session && keep_all_registered(nrf, error);
    if (!nrf->client.session) {
        sbi_client_close(&nrf->client);
        ok = sbi_client_connect(&nrf->client, server, nrf->tls, NULL, TIMEOUT_MS, error) &&
             keep_all_registered(nrf, error);
    }
    if (!ok)
        sbi_client_close(&nrf->client);
    for (size_t i = 0; !ok && i < COUNT_OF(nrf->instances); i++)
        nrf->instances[i].registered = false;
    return ok;
}

static void tend(struct nrf *nrf)
{
    struct error error;
    if (nrf->current && !visit(nrf, nrf->current, &error)) {
        log_event(LOG_WARNING, "nrf: lost %s port %u, and will keep trying: %s", nrf->current->host,
                  nrf->current->port, error.text);
        nrf->current = NULL;
        nrf->failing = true;
    }
    for (size_t i = 0; !nrf->current && i < nrf->server_count; i++) {
        const struct endpoint *server = &nrf->servers[i];
        if (visit(nrf, server, &error)) {
            log_event(LOG_INFO, "nrf: registered as AUSF, UDM and PCF with %s port %u",
                      server->host, server->port);
            nrf->current = server;
        } else if (!nrf->failing) {
            log_event(LOG_WARNING, "nrf: cannot register with %s port %u: %s", server->host,
                      server->port, error.text);
        }
    }
    nrf->failing = !nrf->current;
}

/* Half of the shortest timer, so that a slow heartbeat is still in time. */
static uint64_t interval_ms(const struct nrf *nrf)
{
    uint64_t shortest = UINT64_MAX;
    for (size_t i = 0; i < COUNT_OF(nrf->instances); i++)
        if (nrf->instances[i].heartbeat_ms < shortest)
            shortest = nrf->instances[i].heartbeat_ms;
    return nrf->current ? shortest / 2 : RETRY_MS;
}

/* False if it is time to stop. */
static bool rest(struct nrf *nrf, uint64_t milliseconds)
{
    struct timespec until;
    clock_gettime(CLOCK_MONOTONIC, &until);
    const uint64_t nanoseconds = (uint64_t)until.tv_nsec + milliseconds * 1000000;
    until.tv_sec += (time_t)(nanoseconds / 1000000000);
    until.tv_nsec = (long)(nanoseconds % 1000000000);
    pthread_mutex_lock(&nrf->mutex);
    for (int result = 0; !nrf->stopping && result != ETIMEDOUT;)
        result = pthread_cond_timedwait(&nrf->wake, &nrf->mutex, &until);
    const bool stopping = nrf->stopping;
    pthread_mutex_unlock(&nrf->mutex);
    return !stopping;
}

static void deregister(const struct nrf *nrf)
{
    struct sbi_client client;
    struct error error;
    bool ok = sbi_client_connect(&client, nrf->current, nrf->tls, NULL, TIMEOUT_MS, &error);
    for (size_t i = 0; ok && i < COUNT_OF(nrf->instances); i++) {
        struct sbi_reply reply;
        client.user_agent = nrf->instances[i].type;
        ok = sbi_client_call(&client, "DELETE", nrf->instances[i].path, NULL, &reply, &error) &&
             (reply.status == 404 || sbi_reply_succeeded(&reply, &error));
        json_decref(reply.body);
    }
    sbi_client_close(&client);
    if (ok)
        log_event(LOG_INFO, "nrf: deregistered");
    else
        log_event(LOG_WARNING, "nrf: cannot deregister: %s", error.text);
}

static void *run(void *argument)
{
    struct nrf *nrf = argument;
    do
        tend(nrf);
    while (rest(nrf, interval_ms(nrf)));
    sbi_client_close(&nrf->client);
    if (nrf->current)
        deregister(nrf);
    for (size_t i = 0; i < COUNT_OF(nrf->instances); i++) {
        free(nrf->instances[i].path);
        json_decref(nrf->instances[i].profile);
    }
    pthread_cond_destroy(&nrf->wake);
    pthread_mutex_destroy(&nrf->mutex);
    tls_context_free(nrf->tls);
    free(nrf->servers);
    free(nrf);
    return NULL;
}

struct nrf *nrf_start(const struct config *config, struct endpoint listening,
                      struct tls_context *tls, struct span seed)
{
    static const uint8_t wildcard[16] = {0};
    const struct sbi_config *sbi = &config->sbi;
    struct endpoint address = sbi->advertise.count ? sbi->advertise.items[0] : listening;
    struct ip_address ip;
    pthread_condattr_t monotonic;
    if (sbi->nrf.count == 0)
        return NULL;
    const bool numeric = ip_parse(&ip, address.host);
    if (numeric && memcmp(ip.b, wildcard, ip.size) == 0) {
        log_event(LOG_ERROR,
                  "nrf: not registering, since nobody can call %s: set sbi.advertise to the "
                  "address at which the core reaches this server",
                  address.host);
        return NULL;
    }
    struct nrf *nrf = allocate(1, sizeof *nrf);
    address.tls = tls_is_on(&sbi->tls);
    nrf->tls = tls_context_share(tls);
    nrf->client.channel.fd = -1;
    nrf->server_count = sbi->nrf.count;
    nrf->servers = allocate(nrf->server_count, sizeof *nrf->servers);
    memcpy(nrf->servers, sbi->nrf.items, nrf->server_count * sizeof *nrf->servers);
    for (size_t i = 0; i < COUNT_OF(functions); i++)
        nrf->instances[i] = describe(&functions[i], &address, numeric ? &ip : NULL, seed);
    pthread_mutex_init(&nrf->mutex, NULL);
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&nrf->wake, &monotonic);
    pthread_condattr_destroy(&monotonic);
    or_abort(pthread_create(&nrf->thread, NULL, run, nrf) == 0 ? nrf : NULL);
    return nrf;
}

void nrf_stop(struct nrf *nrf)
{
    struct timespec until;
    if (!nrf)
        return;
    const pthread_t thread = nrf->thread;
    pthread_mutex_lock(&nrf->mutex);
    nrf->stopping = true;
    pthread_cond_signal(&nrf->wake);
    pthread_mutex_unlock(&nrf->mutex);
    /* Looking up a name cannot be interrupted, so the thread is left behind if need be. */
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_sec += STOP_SECONDS;
    if (pthread_timedjoin_np(thread, NULL, &until) != 0) {
        pthread_detach(thread);
        log_event(LOG_WARNING, "nrf: stopping without its answer");
    }
}
