#include "config/config.h"

#include "base/clock.h"
#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"
#include "base/textfile.h"

enum { YEAR = 365 * SECONDS_PER_DAY };

void config_set_defaults(struct config *config)
{
    *config = (struct config){
        .policy = {.sweep_interval = SECONDS_PER_DAY,
                   .quarantine = 7 * SECONDS_PER_DAY,
                   .draws_per_day = 200,
                   .bucket_size = 16384,
                   .dmsi_rics = 3,
                   .hmsi_vectors = 5},
        .token_delay_ms = 50,
        .searches_per_second = 50,
        .s6a = {.listen = on_loopback(S6A_PORT),
                .sctp = true,
                .origin_host = "hss.localdomain",
                .origin_realm = "localdomain",
                .watchdog = 30},
        .sbi = {.listen = on_loopback(SBI_PORT),
                .idle_timeout = 120,
                .context_timeout = 60,
                .max_contexts = 65536},
        .admin = {.idle_timeout = 30},
        .profiles = allocate(1, sizeof(struct profile)),
        .profile_count = 1,
    };
    plmn_parse(&config->plmn, "00101");
    profile_set_defaults(config->profiles);
    wifi_set_defaults(&config->radius, &config->eap);
}

static bool read_s6a(void *field, struct value value, const struct setting *setting,
                     struct error *error)
{
    static const struct setting settings[] = {
        {"listen", read_endpoints, offsetof(struct s6a_config, listen), 0, S6A_PORT},
        {"tls", read_tls, offsetof(struct s6a_config, tls), 0, 0},
        {"allow_plaintext", read_flag, offsetof(struct s6a_config, allow_plaintext), 0, 0},
        {"sctp", read_flag, offsetof(struct s6a_config, sctp), 0, 0},
        {"origin_host", read_host_name, offsetof(struct s6a_config, origin_host), 1,
         HOST_NAME_LIMIT},
        {"origin_realm", read_host_name, offsetof(struct s6a_config, origin_realm), 1,
         HOST_NAME_LIMIT},
        {"watchdog", read_seconds, offsetof(struct s6a_config, watchdog), 1, 3600},
        {"peers", read_diameter_peers, offsetof(struct s6a_config, peers), 0, 0},
    };
    (void)setting;
    return settings_read(field, value, settings, COUNT_OF(settings), error);
}

static bool read_sbi(void *field, struct value value, const struct setting *setting,
                     struct error *error)
{
    static const struct setting settings[] = {
        {"listen", read_endpoints, offsetof(struct sbi_config, listen), 0, SBI_PORT},
        {"tls", read_two_way_tls, offsetof(struct sbi_config, tls), 0, 0},
        {"allow_plaintext", read_flag, offsetof(struct sbi_config, allow_plaintext), 0, 0},
        {"nrf", read_http_servers, offsetof(struct sbi_config, nrf), 0, SBI_PORT},
        {"advertise", read_endpoints, offsetof(struct sbi_config, advertise), 0, SBI_PORT},
        {"idle_timeout", read_seconds, offsetof(struct sbi_config, idle_timeout), 1, YEAR},
        {"context_timeout", read_seconds, offsetof(struct sbi_config, context_timeout), 1, 3600},
        {"max_contexts", read_number, offsetof(struct sbi_config, max_contexts), 1, 1000000},
        {"peers", read_sbi_peers, offsetof(struct sbi_config, peers), 0, 0},
    };
    const struct sbi_config *sbi = field;
    (void)setting;
    if (!settings_read(field, value, settings, COUNT_OF(settings), error))
        return false;
    for (size_t i = 0; i < sbi->peers.count; i++)
        if (sbi->peers.items[i].hosts.items && !sbi->tls.client_ca[0])
            return FAIL(error,
                        "line %zu: under sbi, a peer's host is the name in its certificate, so it "
                        "needs tls.client_ca",
                        value_line(value));
    return true;
}

/* Without the section it stays off, since an osmo-hlr on the same machine may have the port. */
static bool read_gsup(void *field, struct value value, const struct setting *setting,
                      struct error *error)
{
    static const struct setting settings[] = {
        {"listen", read_endpoints, offsetof(struct gsup_config, listen), 0, GSUP_PORT},
        {"allow_plaintext", read_flag, offsetof(struct gsup_config, allow_plaintext), 0, 0},
        {"guard_every_peer", read_flag, offsetof(struct gsup_config, guard_every_peer), 0, 0},
        {"peers", read_gsup_peers, offsetof(struct gsup_config, peers), 0, 0},
    };
    struct gsup_config *gsup = field;
    (void)setting;
    gsup->listen = on_loopback(GSUP_PORT);
    return settings_read(gsup, value, settings, COUNT_OF(settings), error);
}

static bool read_admin(void *field, struct value value, const struct setting *setting,
                       struct error *error)
{
    static const struct setting settings[] = {
        {"listen", read_endpoints, offsetof(struct admin_config, listen), 0, ADMIN_PORT},
        {"tls", read_tls, offsetof(struct admin_config, tls), 0, 0},
        {"allow_plaintext", read_flag, offsetof(struct admin_config, allow_plaintext), 0, 0},
        {"idle_timeout", read_seconds, offsetof(struct admin_config, idle_timeout), 1, 3600},
    };
    struct admin_config *admin = field;
    (void)setting;
    admin->listen = on_loopback(ADMIN_PORT);
    return settings_read(admin, value, settings, COUNT_OF(settings), error);
}

static bool read_hostapd(void *field, struct value value, const struct setting *setting,
                         struct error *error)
{
    static const struct setting settings[] = {
        {"socket", read_text, offsetof(struct endpoint, host), 1, 255}};
    struct endpoints *sockets = field;
    const char *path = sockets->items[0].host;
    (void)setting;
    const bool ok = settings_read(&sockets->items[0], value, settings, COUNT_OF(settings), error);
    sockets->count = *path && strcmp(path, "off") != 0;
    return ok;
}

static bool read_aliases(void *field, struct value value, const struct setting *setting,
                         struct error *error)
{
    static const struct setting settings[] = {
        {"sweep_interval", read_seconds, offsetof(struct config, policy.sweep_interval), 1, YEAR},
        {"quarantine", read_seconds, offsetof(struct config, policy.quarantine), 1, YEAR},
        {"draws_per_day", read_number, offsetof(struct config, policy.draws_per_day), 1, INT32_MAX},
        {"bucket_size", read_number, offsetof(struct config, policy.bucket_size), 1, 1 << 20},
        {"token_delay", read_milliseconds, offsetof(struct config, token_delay_ms), 0, 5000},
        {"searches_per_second", read_number, offsetof(struct config, searches_per_second), 0,
         1000000},
        {"ledger_retention", read_seconds, offsetof(struct config, ledger_retention), 0, 50 * YEAR},
    };
    (void)setting;
    return settings_read(field, value, settings, COUNT_OF(settings), error);
}

static bool read_profiles(void *field, struct value mapping, const struct setting *setting,
                          struct error *error)
{
    struct config *config = field;
    bool default_given = false;
    (void)setting;
    if (!value_is_mapping(mapping) || mapping_length(mapping) > MAX_PROFILES)
        return value_must_be(mapping, error, "up to %d names, each with settings", MAX_PROFILES);
    free(config->profiles);
    config->profiles = allocate(mapping_length(mapping) + 1, sizeof *config->profiles);
    profile_set_defaults(config->profiles);
    for (size_t i = 0; i < mapping_length(mapping); i++) {
        const struct value item = mapping_item(mapping, i);
        const bool is_default = strcmp(item.name, "default") == 0;
        if (!is_profile_name(item.name))
            return FAIL(error,
                        "line %zu: a profile's name is up to %d letters, digits, '-' and '_'",
                        value_line(item), PROFILE_NAME_MAX);
        if (is_default ? default_given : config_profile(config, item.name) != NULL)
            return FAIL(error, "line %zu: a second profile %s", value_line(item), item.name);
        default_given |= is_default;
        struct profile *profile = &config->profiles[is_default ? 0 : config->profile_count++];
        if (!profile_read(profile, item, error))
            return false;
        memcpy(profile->name, item.name, strlen(item.name) + 1);
    }
    return true;
}

static bool read_format(void *field, struct value value, const struct setting *setting,
                        struct error *error)
{
    (void)field;
    (void)setting;
    return (value_text(value) && strcmp(value_text(value), "1") == 0) ||
           value_must_be(value, error, "1 for this akalias");
}

/* The error quotes nothing, for the URL may hold a password. */
static bool read_database(void *field, struct value value, const struct setting *setting,
                          struct error *error)
{
    return read_text(field, value, setting, error) &&
           (*(const char *)field == '\0' || text_after(field, "postgresql://") ||
            text_after(field, "postgres://") ||
            FAIL(error, "line %zu: database must be a URL that starts with postgresql://",
                 value_line(value)));
}

static bool read_log_format(void *field, struct value value, const struct setting *setting,
                            struct error *error)
{
    (void)setting;
    return (value_text(value) && log_format_parse(field, value_text(value))) ||
           value_must_be(value, error, "text or json");
}

void config_complete_peers(struct config *config)
{
    peer_rules_complete(&config->s6a.peers, config->plmn);
    peer_rules_complete(&config->sbi.peers, config->plmn);
    peer_rules_complete(&config->gsup.peers, config->plmn);
}

static bool parse(struct config *config, struct span text, struct error *error)
{
    static const struct setting settings[] = {
        {"plmn", read_plmn, offsetof(struct config, plmn), 0, 0},
        {"format", read_format, 0, 0, 0},
        {"database", read_database, offsetof(struct config, database), 0, DATABASE_URL_MAX},
        {"log_format", read_log_format, offsetof(struct config, log_format), 0, 0},
        {"allow_unsafe_schemes", read_flag, offsetof(struct config, allow_unsafe_schemes), 0, 0},
        {"dmsi_rics", read_number, offsetof(struct config, policy.dmsi_rics), 1, SCHEME_LIST_MAX},
        {"hmsi_vectors", read_number, offsetof(struct config, policy.hmsi_vectors), 1,
         SCHEME_LIST_MAX},
        {"aliases", read_aliases, 0, 0, 0},
        {"s6a", read_s6a, offsetof(struct config, s6a), 0, 0},
        {"sbi", read_sbi, offsetof(struct config, sbi), 0, 0},
        {"gsup", read_gsup, offsetof(struct config, gsup), 0, 0},
        {"admin", read_admin, offsetof(struct config, admin), 0, 0},
        {"radius", read_radius, offsetof(struct config, radius), 0, 0},
        {"eap", read_eap, offsetof(struct config, eap), 0, 0},
        {"hostapd", read_hostapd, offsetof(struct config, hostapd), 0, 0},
        {"profiles", read_profiles, 0, 0, 0},
    };
    yaml_document_t document;
    if (!settings_parse(&document, text, error))
        return false;
    const bool ok =
        settings_read(config, settings_root(&document), settings, COUNT_OF(settings), error);
    yaml_document_delete(&document);
    config_complete_peers(config);
    return ok;
}

bool config_load(struct config *config, const char *directory, struct error *error)
{
    struct buffer text = {0};
    char *path = format_text("%s/" CONFIG_FILE, directory);
    config_set_defaults(config);
    config->directory = format_text("%s", directory);
    const bool ok =
        (file_exists(path) ||
         FAIL(error, "%s has no " CONFIG_FILE ": run `akalias init`, or name the directory with -C",
              directory)) &&
        textfile_read(&text, path, YAML_MAX_SIZE, error) &&
        (parse(config, buffer_span(&text), error) || FAIL_AT(error, "%s", path));
    buffer_free(&text);
    free(path);
    return ok;
}

void config_free(struct config *config)
{
    peer_rules_free(&config->s6a.peers);
    peer_rules_free(&config->sbi.peers);
    peer_rules_free(&config->gsup.peers);
    radius_config_free(&config->radius);
    free(config->profiles);
    free(config->directory);
    *config = (struct config){0};
}

char *config_path(const struct config *config, const char *path)
{
    return *path == '/' ? format_text("%s", path) : format_text("%s/%s", config->directory, path);
}

bool radius_load_secrets(struct config *config, struct error *error)
{
    bool ok = true;
    for (size_t i = 0; ok && i < config->radius.client_count; i++) {
        struct radius_client *client = &config->radius.clients[i];
        struct buffer secret = {0};
        char *path =
            config_path(config, client->secret_file[0] ? client->secret_file : RADIUS_SECRET_FILE);
        ok = client->secret[0] || secret_file_read(&secret, path, error);
        if (ok)
            bytes_copy((uint8_t *)client->secret, secret.data, secret.size);
        buffer_free(&secret);
        free(path);
    }
    return ok;
}

const struct profile *config_profile(const struct config *config, const char *name)
{
    for (size_t i = 0; i < config->profile_count; i++)
        if (strcmp(config->profiles[i].name, name) == 0)
            return &config->profiles[i];
    return NULL;
}
