#include "net/interfaces.h"

#include <unistd.h>

#include "net/sockets.h"

const struct interface *const interfaces[INTERFACE_COUNT] = {&s6a_interface,    &sbi_interface,
                                                             &radius_interface, &gsup_interface,
                                                             &admin_interface,  &hostapd_interface};

struct endpoints *interface_endpoints(struct config *config, const struct interface *interface)
{
    return (struct endpoints *)((char *)config + interface->endpoints_at);
}

/* On the command line, a relative path starts where the user stands. */
static bool set_path(struct endpoint *endpoint, const char *path, struct error *error)
{
    char *here = *path == '/' ? NULL : getcwd(NULL, 0);
    const int length = snprintf(endpoint->host, sizeof endpoint->host, "%s%s%s", here ? here : "",
                                here ? "/" : "", path);
    free(here);
    return (*path && (size_t)length < sizeof endpoint->host) ||
           FAIL(error, "a socket's path is empty or too long");
}

static bool add_listener(struct config *config, const char *choice, struct error *error)
{
    struct buffer names = {0};
    const size_t length = strcspn(choice, "=");
    for (size_t i = 0; i < COUNT_OF(interfaces); i++) {
        const struct interface *interface = interfaces[i];
        struct endpoints *endpoints = interface_endpoints(config, interface);
        if (!choice[length] || strlen(interface->name) != length ||
            strncmp(choice, interface->name, length) != 0)
            continue;
        if (endpoints->count == MAX_ENDPOINTS)
            return FAIL(error, "%s can have %d addresses", interface->name, MAX_ENDPOINTS);
        struct endpoint *endpoint = &endpoints->items[endpoints->count++];
        const char *where = choice + length + 1;
        return interface->default_port
                   ? endpoint_parse(endpoint, where, interface->default_port, error)
                   : set_path(endpoint, where, error);
    }
    for (size_t i = 0; i < COUNT_OF(interfaces); i++)
        write_format(&names, "%s%s", i ? ", " : "", interfaces[i]->name);
    error_set(error, "'%.80s' is not NAME=HOST:PORT, with a NAME of: %s", choice, names.data);
    buffer_free(&names);
    return false;
}

bool interfaces_override(struct config *config, const char *const *choices, size_t count,
                         struct error *error)
{
    for (size_t i = 0; count > 0 && i < COUNT_OF(interfaces); i++)
        interface_endpoints(config, interfaces[i])->count = 0;
    for (size_t i = 0; i < count; i++)
        if (!add_listener(config, choices[i], error))
            return false;
    return true;
}

/* `tls` is NULL for a protocol that has none. */
static bool check_exposure(const char *name, const struct endpoints *listen,
                           const struct tls_config *tls, bool allowed, struct error *error)
{
    if (allowed || (tls && tls_is_on(tls)))
        return true;
    for (const struct endpoint *at = listen->items; at < listen->items + listen->count; at++) {
        bool loopback = false;
        if (!endpoint_is_loopback(at, &loopback, error))
            return FAIL_AT(error, "%s", name);
        if (!loopback)
            return FAIL(
                error,
                "%s: %s is not a loopback address, and keys would cross the network in the clear: "
                "%s%s%sset %s.allow_plaintext: true in " CONFIG_FILE ", or give --allow-plaintext",
                name, at->host, tls ? "set " : "", tls ? name : "", tls ? ".tls, or " : "", name);
    }
    return true;
}

bool interfaces_check_exposure(const struct config *config, struct error *error)
{
    const struct s6a_config *s6a = &config->s6a;
    const struct sbi_config *sbi = &config->sbi;
    const struct admin_config *admin = &config->admin;
    return check_exposure("s6a", &s6a->listen, &s6a->tls, s6a->allow_plaintext, error) &&
           check_exposure("sbi", &sbi->listen, &sbi->tls, sbi->allow_plaintext, error) &&
           check_exposure("admin", &admin->listen, &admin->tls, admin->allow_plaintext, error) &&
           check_exposure("gsup", &config->gsup.listen, NULL, config->gsup.allow_plaintext, error);
}
