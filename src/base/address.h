/* IP addresses as text. Nothing here touches the network. */
#ifndef AKALIAS_BASE_ADDRESS_H
#define AKALIAS_BASE_ADDRESS_H

#include <netinet/in.h>
#include <sys/socket.h>

#include "base/bytes.h"
#include "base/error.h"

struct endpoint {
    char host[256];
    uint16_t port;
    bool tls; /* of a server that we call */
};

/* HOST:PORT or [IPV6]:PORT. With no port, `default_port`. */
bool endpoint_parse(struct endpoint *endpoint, const char *text, uint16_t default_port,
                    struct error *error);

/* Four or sixteen bytes. An IPv4 address that a socket reports as IPv6 is turned back. */
struct ip_address {
    uint8_t b[16];
    uint8_t size;
};

struct ip_text {
    char text[INET6_ADDRSTRLEN];
};

bool ip_parse(struct ip_address *address, const char *text);
struct ip_text ip_format(const struct ip_address *address);
struct ip_address ip_of_socket(const struct sockaddr_storage *socket);
bool ip_is_loopback(const struct ip_address *address);

struct ip_network {
    struct ip_address address;
    unsigned prefix_bits;
};

/* ADDRESS or ADDRESS/BITS. */
bool network_parse(struct ip_network *network, const char *text);
bool network_contains(const struct ip_network *network, const struct ip_address *address);

/* Letters, digits, '-', '_' and '.', as in a Diameter identity or an APN; at most `max`. */
bool is_host_name(struct span name, size_t max);

#endif
