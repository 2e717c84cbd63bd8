/* The server: every configured interface on one event loop, over one worker. */
#ifndef AKALIAS_NET_SERVER_H
#define AKALIAS_NET_SERVER_H

#include "home/site.h"

/* Each is NAME=HOST:PORT. If there are any, they replace every address in the configuration. */
bool server_override_listeners(struct config *config, const char *const *choices, size_t count,
                               struct error *error);

/* Calls `ready` once everything listens. SIGTERM or SIGINT ends it, after all that it accepted. */
bool server_run(struct open_site *site, void (*ready)(void), struct error *error);

#endif
