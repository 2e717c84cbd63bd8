#include "cli/peer.h"

#include "base/memory.h"
#include "base/text.h"

static bool read_method(struct invocation *call, enum eap_method *method)
{
    static const char *const names[] = {"aka", "aka-prime", "aka'"};
    const char *name = option_value(call, "method");
    const int index = name ? word_index(name, names, COUNT_OF(names)) : 1;
    *method = index == 0 ? EAP_AKA : EAP_AKA_PRIME;
    return index >= 0 || FAIL(&call->error, "--method must be aka or aka-prime");
}

static bool check_tls_options(struct invocation *call, const struct endpoint *server)
{
    const bool own = option_value(call, "certificate") != NULL;
    if (!own && option_value(call, "key"))
        return FAIL(&call->error, "--key needs --certificate");
    return server->tls || !(own || option_value(call, "ca")) ||
           FAIL(&call->error, "--ca and --certificate need s6a+tls:// or sbi+tls:// in --via");
}

const struct access_network *peer_read_options(struct invocation *call,
                                               struct attach_options *options)
{
    const char *url = option_value(call, "via");
    const char *host = option_value(call, "origin-host");
    options->origin_host = host ? host : "attach.localdomain";
    options->realm = option_value(call, "realm");
    const struct access_network *network =
        attach_parse_url(options, url ? url : "s6a://127.0.0.1", &call->error);
    return network && option_plmn(call, &options->plmn) && read_method(call, &options->method) &&
                   check_tls_options(call, &options->server)
               ? network
               : NULL;
}

static bool read_path(char path[TLS_PATH_MAX + 1], struct invocation *call, const char *option)
{
    const char *given = option_value(call, option);
    return !given || (*given && snprintf(path, TLS_PATH_MAX + 1, "%s", given) <= TLS_PATH_MAX) ||
           FAIL(&call->error, "the path behind --%s is empty or too long", option);
}

bool peer_load_tls(struct invocation *call, const struct access_network *network,
                   struct attach_options *options)
{
    struct tls_config files = {0};
    if (!options->server.tls)
        return true;
    if (read_path(files.server_ca, call, "ca") &&
        read_path(files.certificate, call, "certificate") &&
        read_path(files.key, call, option_value(call, "key") ? "key" : "certificate"))
        options->tls = tls_context_load(
            &files, NULL, network == &sbi_access ? TLS_HTTP2_CLIENT : TLS_CLIENT, &call->error);
    return options->tls != NULL;
}

bool peer_read_secret(struct invocation *call, struct buffer *secret)
{
    const char *named = option_value(call, "secret-file");
    char *usual = format_text("%s/" RADIUS_SECRET_FILE, call->directory);
    const bool ok = secret_file_read(secret, named ? named : usual, &call->error) ||
                    FAIL_AT(&call->error, "RADIUS needs its secret, from -C or --secret-file");
    free(usual);
    return ok;
}
