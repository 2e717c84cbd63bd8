/* All the interfaces, and where the configuration has each of them listen. */
#ifndef AKALIAS_NET_INTERFACES_H
#define AKALIAS_NET_INTERFACES_H

#include "net/interface.h"

enum { INTERFACE_COUNT = 6 };

extern const struct interface *const interfaces[INTERFACE_COUNT];

struct endpoints *interface_endpoints(struct config *config, const struct interface *interface);

/* Each is NAME=HOST:PORT. If there are any, they replace every address in the configuration. */
bool interfaces_override(struct config *config, const char *const *choices, size_t count,
                         struct error *error);

/* Refuses to listen off loopback in the clear, unless the configuration allows it. */
bool interfaces_check_exposure(const struct config *config, struct error *error);

#endif
