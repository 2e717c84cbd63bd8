#include "proto/sbi/callback.h"

#include "base/text.h"

/* No URI has it, so it can stand for the SUPI. */
#define PLACE_OF_SUPI "<>"

enum { HTTP_PORT = 80, HTTPS_PORT = 443 };

/* A peer must not be able to point our requests at whatever else this machine can reach. */
static bool parse(struct callback *callback, const struct config *config, const char *uri,
                  struct error *error)
{
    char authority[CALLBACK_URI_MAX + 1];
    struct ip_address address;
    const bool tls = text_after(uri, "https://") != NULL;
    if ((!tls && !text_after(uri, "http://")) || strlen(uri) > CALLBACK_URI_MAX)
        return FAIL(error, "it is not an http or https URI of up to %d characters",
                    CALLBACK_URI_MAX);
    uri = text_after(uri, tls ? "https://" : "http://");
    callback->amf.tls = tls;
    const size_t length = strcspn(uri, "/");
    snprintf(authority, sizeof authority, "%.*s", (int)length, uri);
    snprintf(callback->path, sizeof callback->path, "%s", uri[length] ? uri + length : "/");
    return (endpoint_parse(&callback->amf, authority, tls ? HTTPS_PORT : HTTP_PORT, error) &&
            ip_parse(&address, callback->amf.host) &&
            peer_rules_find(&config->sbi.peers, &address, NULL)) ||
           FAIL(error, "its host is not an IP address under sbi.peers");
}

static void replace_first(char *text, size_t size, const char *old, const char *new)
{
    char rest[CALLBACK_URI_MAX + 1];
    char *at = strstr(text, old);
    if (!at)
        return;
    snprintf(rest, sizeof rest, "%s", at + strlen(old));
    snprintf(at, size - (size_t)(at - text), "%s%s", new, rest);
}

uint32_t callback_store(struct home *home, const char *uri, struct imsi identity,
                        struct error *error)
{
    struct state *state = home->context.state;
    struct callback callback;
    char shared[CALLBACK_URI_MAX + 1];
    if (!parse(&callback, home->config, uri, error))
        return 0;
    snprintf(shared, sizeof shared, "%s", uri);
    replace_first(shared, sizeof shared, imsi_format(identity).text, PLACE_OF_SUPI);
    /* An AMF with a URI of its own for each phone must leave numbers for other nodes. */
    if (state->texts[TEXT_NODE].last < NODE_LIMIT / 2)
        return state_intern(state, TEXT_NODE, span_of_text(shared));
    error_set(error, "too many different ones are stored");
    return texts_find(&state->texts[TEXT_NODE], span_of_text(shared));
}

bool callback_find(struct callback *callback, const struct home *home,
                   const struct registration *registration)
{
    const struct span uri =
        texts_get(&home->context.state->texts[TEXT_NODE], registration->route.via);
    struct error error;
    if (uri.size == 0 || !parse(callback, home->config, (const char *)uri.data, &error))
        return false;
    replace_first(callback->path, sizeof callback->path, PLACE_OF_SUPI,
                  imsi_format(registration->identity).text);
    return true;
}
