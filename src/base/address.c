#include "base/address.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"

bool endpoint_parse(struct endpoint *endpoint, const char *text, uint16_t default_port,
                    struct error *error)
{
    const bool bracketed = text[0] == '[';
    const char *host = text + bracketed;
    const size_t length = strcspn(host, bracketed ? "]" : ":");
    const bool closed = bracketed && host[length] == ']';
    const char *rest = host + length + closed;
    uint64_t port = default_port;
    const bool port_ok = !*rest || (*rest == ':' && number_parse(&port, rest + 1, 10, UINT16_MAX));
    if (length == 0 || length >= sizeof endpoint->host || bracketed != closed || !port_ok)
        return FAIL(error, "'%.80s' is not HOST:PORT, such as 127.0.0.1:%u or [::1]:%u", text,
                    default_port, default_port);
    snprintf(endpoint->host, sizeof endpoint->host, "%.*s", (int)length, host);
    endpoint->port = (uint16_t)port;
    return true;
}

bool ip_parse(struct ip_address *address, const char *text)
{
    const bool v6 = strchr(text, ':') != NULL;
    *address = (struct ip_address){.size = v6 ? 16 : 4};
    return inet_pton(v6 ? AF_INET6 : AF_INET, text, address->b) == 1;
}

struct ip_text ip_format(const struct ip_address *address)
{
    struct ip_text out = {{0}};
    inet_ntop(address->size == 4 ? AF_INET : AF_INET6, address->b, out.text, sizeof out.text);
    return out;
}

struct ip_address ip_of_socket(const struct sockaddr_storage *socket)
{
    struct ip_address address = {.size = 4};
    if (socket->ss_family == AF_INET) {
        memcpy(address.b, &((const struct sockaddr_in *)socket)->sin_addr, 4);
    } else if (socket->ss_family == AF_INET6) {
        const struct in6_addr *v6 = &((const struct sockaddr_in6 *)socket)->sin6_addr;
        address.size = IN6_IS_ADDR_V4MAPPED(v6) ? 4 : 16;
        memcpy(address.b, v6->s6_addr + 16 - address.size, address.size);
    }
    return address;
}

bool ip_is_loopback(const struct ip_address *address)
{
    return address->size == 4 ? address->b[0] == 127
                              : memcmp(address->b, &in6addr_loopback, 16) == 0;
}

bool network_parse(struct ip_network *network, const char *text)
{
    struct ip_text address;
    const size_t length = strcspn(text, "/");
    if (length >= sizeof address.text)
        return false;
    snprintf(address.text, sizeof address.text, "%.*s", (int)length, text);
    if (!ip_parse(&network->address, address.text))
        return false;
    uint64_t bits = UINT64_C(8) * network->address.size;
    if (text[length] && !number_parse(&bits, text + length + 1, 10, bits))
        return false;
    network->prefix_bits = (unsigned)bits;
    return true;
}

bool network_contains(const struct ip_network *network, const struct ip_address *address)
{
    const size_t whole = network->prefix_bits / 8;
    const unsigned extra = network->prefix_bits % 8;
    if (address->size != network->address.size ||
        memcmp(address->b, network->address.b, whole) != 0)
        return false;
    return extra == 0 || (address->b[whole] ^ network->address.b[whole]) >> (8 - extra) == 0;
}

bool is_host_name(struct span name, size_t max)
{
    for (size_t i = 0; i < name.size; i++) {
        const uint8_t c = name.data[i];
        if (!isalnum(c) && c != '-' && c != '_' && c != '.')
            return false;
    }
    return name.size > 0 && name.size <= max;
}
