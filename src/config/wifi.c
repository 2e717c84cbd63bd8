#include "config/wifi.h"

#include "base/clock.h"
#include "base/memory.h"
#include "base/textfile.h"

static const struct radius_client client_defaults = {.network_name = "WLAN",
                                                     .rate = RATE_BY_ADDRESS};

void wifi_set_defaults(struct radius_config *radius, struct eap_config *eap)
{
    *eap = (struct eap_config){.aka = true,
                               .aka_prime = true,
                               .pseudonyms = true,
                               .result_indications = true,
                               .fast_reauthentications = 16};
    *radius = (struct radius_config){
        .listen = on_loopback(RADIUS_PORT),
        .session_timeout = SECONDS_PER_DAY / 2,
        .exchange_timeout = 60,
        .max_exchanges = 16384,
        .clients = allocate(COUNT_OF(loopback_networks), sizeof *radius->clients),
        .client_count = COUNT_OF(loopback_networks),
    };
    for (size_t i = 0; i < radius->client_count; i++) {
        radius->clients[i] = client_defaults;
        network_parse(&radius->clients[i].network, loopback_networks[i]);
    }
}

void radius_config_free(struct radius_config *radius)
{
    release(radius->clients, radius->client_count * sizeof *radius->clients);
    radius->clients = NULL;
    radius->client_count = 0;
}

static bool read_clients(void *field, struct value list, const struct setting *setting,
                         struct error *error)
{
    static const struct setting settings[] = {
        {"address", read_network, offsetof(struct radius_client, network), 0, 0},
        {"secret", read_text, offsetof(struct radius_client, secret), 1, SECRET_MAX},
        {"secret_file", read_text, offsetof(struct radius_client, secret_file), 1, SECRET_MAX},
        {"network_name", read_text, offsetof(struct radius_client, network_name), 1,
         NETWORK_NAME_MAX},
        {"rate", read_number, offsetof(struct radius_client, rate), 0, 1000000},
    };
    struct radius_config *radius = field;
    (void)setting;
    radius_config_free(radius);
    radius->clients = allocate(list_length(list), sizeof *radius->clients);
    for (size_t i = 0; i < list_length(list); i++) {
        const struct value item = list_item(list, i);
        struct radius_client *client = &radius->clients[radius->client_count++];
        *client = client_defaults;
        if (!settings_read(client, item, settings, COUNT_OF(settings), error))
            return false;
        if (client->network.address.size == 0)
            return FAIL(error, "line %zu: this client has no address", value_line(item));
        if (client->secret[0] && client->secret_file[0])
            return FAIL(error, "line %zu: give a secret or a secret_file, not both",
                        value_line(item));
    }
    return true;
}

bool read_radius(void *field, struct value value, const struct setting *setting,
                 struct error *error)
{
    static const struct setting settings[] = {
        {"listen", read_endpoints, offsetof(struct radius_config, listen), 0, RADIUS_PORT},
        {"clients", read_clients, 0, 0, 0},
        {"session_timeout", read_seconds, offsetof(struct radius_config, session_timeout), 0,
         365 * SECONDS_PER_DAY},
        {"exchange_timeout", read_seconds, offsetof(struct radius_config, exchange_timeout), 1,
         3600},
        {"max_exchanges", read_number, offsetof(struct radius_config, max_exchanges), 1, 1000000},
    };
    (void)setting;
    return settings_read(field, value, settings, COUNT_OF(settings), error);
}

bool read_eap(void *field, struct value value, const struct setting *setting, struct error *error)
{
    static const struct setting settings[] = {
        {"aka", read_flag, offsetof(struct eap_config, aka), 0, 0},
        {"aka_prime", read_flag, offsetof(struct eap_config, aka_prime), 0, 0},
        {"pseudonyms", read_flag, offsetof(struct eap_config, pseudonyms), 0, 0},
        {"result_indications", read_flag, offsetof(struct eap_config, result_indications), 0, 0},
        {"always_ask_identity", read_flag, offsetof(struct eap_config, always_ask_identity), 0, 0},
        {"fast_reauthentications", read_number, offsetof(struct eap_config, fast_reauthentications),
         0, 1000},
    };
    const struct eap_config *eap = field;
    (void)setting;
    return settings_read(field, value, settings, COUNT_OF(settings), error) &&
           (eap->aka || eap->aka_prime ||
            FAIL(error, "line %zu: aka and aka_prime cannot both be off", value_line(value)));
}

bool secret_file_read(struct buffer *secret, const char *path, struct error *error)
{
    if (!textfile_read(secret, path, 4096, error))
        return false;
    const char *text = (const char *)secret->data;
    const size_t start = strspn(text, " \t\n");
    while (secret->size > start && strchr(" \t\n", text[secret->size - 1]))
        secret->size--;
    buffer_consume(secret, start);
    return (secret->size > 0 && secret->size <= SECRET_MAX &&
            !memchr(secret->data, '\n', secret->size)) ||
           FAIL(error, "%s must be one line of 1 to %d characters", path, SECRET_MAX);
}
