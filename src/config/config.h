/* akalias.yaml (docs/configuration.md). */
#ifndef AKALIAS_CONFIG_CONFIG_H
#define AKALIAS_CONFIG_CONFIG_H

#include "base/log.h"
#include "config/peers.h"
#include "config/profile.h"
#include "config/tls.h"
#include "config/wifi.h"
#include "scheme/scheme.h"

#define CONFIG_FILE "akalias.yaml"

enum { S6A_PORT = 3868, SBI_PORT = 7777, GSUP_PORT = 4222, ADMIN_PORT = 8460 };
enum { MAX_PROFILES = 4096, DATABASE_URL_MAX = 2047 };

struct s6a_config {
    struct endpoints listen;
    struct tls_config tls;
    bool allow_plaintext;
    bool sctp;
    char origin_host[HOST_NAME_LIMIT + 1];
    char origin_realm[HOST_NAME_LIMIT + 1];
    uint32_t watchdog; /* seconds */
    struct peer_rules peers;
};

struct sbi_config {
    struct endpoints listen;
    struct tls_config tls;
    bool allow_plaintext;
    struct endpoints nrf;
    struct endpoints advertise; /* the first is what the NRF is told; by default, where we listen */
    uint32_t idle_timeout;
    uint32_t context_timeout; /* seconds */
    uint32_t max_contexts;
    struct peer_rules peers;
};

struct gsup_config {
    struct endpoints listen;
    bool allow_plaintext;
    bool guard_every_peer;
    struct peer_rules peers;
};

struct admin_config {
    struct endpoints listen;
    struct tls_config tls;
    bool allow_plaintext;
    uint32_t idle_timeout; /* seconds */
};

/*
 * In a server, SIGHUP replaces the peers, the RADIUS clients, the profiles and each `tls`, between
 * two batches of the worker. A pointer to one of them holds until the job that has it is done.
 */
struct config {
    char *directory;
    char database[DATABASE_URL_MAX + 1]; /* empty for SQLite; it may hold a password */
    enum log_format log_format;
    struct plmn plmn;
    bool allow_unsafe_schemes;
    struct pool_policy policy;
    uint32_t token_delay_ms;
    uint32_t searches_per_second; /* of full buckets, for each peer; 0 is no limit */
    uint32_t ledger_retention;    /* seconds; 0 is for ever */
    struct s6a_config s6a;
    struct sbi_config sbi;
    struct gsup_config gsup;
    struct admin_config admin;
    struct radius_config radius;
    struct eap_config eap;
    struct endpoints hostapd; /* a path in place of the host */
    struct profile *profiles; /* the first is the default */
    size_t profile_count;
};

void config_set_defaults(struct config *config);

/* Whatever it returns, config_free follows. */
bool config_load(struct config *config, const char *directory, struct error *error);
void config_free(struct config *config);

/* Gives the peers their defaults, which follow from `plmn`. config_load has done it. */
void config_complete_peers(struct config *config);

/* A relative path starts at the data directory. The caller frees the result. */
char *config_path(const struct config *config, const char *path);

/* Gives each RADIUS client that has no `secret` the one in its file. */
bool radius_load_secrets(struct config *config, struct error *error);

const struct profile *config_profile(const struct config *config, const char *name);

/* The commented file that a new directory gets. */
void config_write_template(struct buffer *out, struct plmn plmn);

#endif
