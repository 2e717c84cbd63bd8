#include "net/admin/listener_keys.h"

#include <gnutls/x509.h>

#include "base/memory.h"

struct listener_keys {
    gnutls_certificate_credentials_t certificates;
    bool checks_clients;
    char purpose[sizeof GNUTLS_KP_TLS_WWW_CLIENT];
    gnutls_typed_vdata_st demand;
    unsigned owners;
};

static bool load_own(gnutls_certificate_credentials_t certificates, const struct config *config,
                     struct error *error)
{
    char *chain = config_path(config, config->admin.tls.certificate);
    char *key = config_path(config, config->admin.tls.key);
    const int result =
        gnutls_certificate_set_x509_key_file(certificates, chain, key, GNUTLS_X509_FMT_PEM);
    if (result < 0)
        error_set(error, "cannot use %s with %s: %s", chain, key, gnutls_strerror(result));
    free(chain);
    free(key);
    return result >= 0;
}

static bool load_authorities(gnutls_certificate_credentials_t certificates,
                             const struct config *config, struct error *error)
{
    char *path = config_path(config, config->admin.tls.client_ca);
    const int count =
        gnutls_certificate_set_x509_trust_file(certificates, path, GNUTLS_X509_FMT_PEM);
    if (count <= 0)
        error_set(error, "cannot use %s: %s", path,
                  count ? gnutls_strerror(count) : "it has no certificate");
    free(path);
    return count > 0;
}

struct listener_keys *listener_keys_load(const struct config *config, struct error *error)
{
    struct listener_keys *loaded = allocate(1, sizeof *loaded);
    *loaded = (struct listener_keys){
        .checks_clients = config->admin.tls.client_ca[0] != '\0',
        .purpose = GNUTLS_KP_TLS_WWW_CLIENT,
        .demand = {GNUTLS_DT_KEY_PURPOSE_OID, (unsigned char *)loaded->purpose, 0},
        .owners = 1};
    or_abort(gnutls_certificate_allocate_credentials(&loaded->certificates) == 0 ? loaded : NULL);
    if (load_own(loaded->certificates, config, error) &&
        (!loaded->checks_clients || load_authorities(loaded->certificates, config, error)))
        return loaded;
    listener_keys_release(loaded);
    return NULL;
}

struct listener_keys *listener_keys_lend(struct listener_keys *keys, gnutls_session_t session)
{
    gnutls_credentials_set(session, GNUTLS_CRD_CERTIFICATE, keys->certificates);
    if (keys->checks_clients) {
        gnutls_certificate_server_set_request(session, GNUTLS_CERT_REQUIRE);
        gnutls_session_set_verify_cert2(session, &keys->demand, 1, 0);
    }
    keys->owners++;
    return keys;
}

void listener_keys_release(struct listener_keys *keys)
{
    if (!keys || --keys->owners > 0)
        return;
    gnutls_certificate_free_credentials(keys->certificates);
    free(keys);
}
