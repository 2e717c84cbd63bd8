#include "config/tls.h"

static const struct setting settings[] = {
    {"certificate", read_text, offsetof(struct tls_config, certificate), 1, TLS_PATH_MAX},
    {"key", read_text, offsetof(struct tls_config, key), 1, TLS_PATH_MAX},
    {"client_ca", read_text, offsetof(struct tls_config, client_ca), 1, TLS_PATH_MAX},
    {"server_ca", read_text, offsetof(struct tls_config, server_ca), 1, TLS_PATH_MAX},
};

static bool read_paths(struct tls_config *tls, struct value value, size_t count,
                       struct error *error)
{
    if (!settings_read(tls, value, settings, count, error))
        return false;
    const bool any = tls->certificate[0] || tls->key[0] || tls->client_ca[0];
    return !any || (tls->certificate[0] && tls->key[0]) ||
           FAIL(error, "line %zu: tls needs both a certificate and a key", value_line(value));
}

bool read_tls(void *field, struct value value, const struct setting *setting, struct error *error)
{
    (void)setting;
    return read_paths(field, value, COUNT_OF(settings) - 1, error);
}

bool read_two_way_tls(void *field, struct value value, const struct setting *setting,
                      struct error *error)
{
    (void)setting;
    return read_paths(field, value, COUNT_OF(settings), error);
}
