/* The server: every configured interface on one event loop, over one worker. */
#ifndef AKALIAS_NET_SERVER_H
#define AKALIAS_NET_SERVER_H

#include "home/site.h"

/*
 * Calls `ready` once everything listens. SIGTERM or SIGINT ends it, after all that it accepted.
 * `filed` is a copy of the configuration from before the command line changed it, by which SIGHUP
 * tells what has changed in the file.
 */
bool server_run(struct open_site *site, const struct config *filed, void (*ready)(void),
                struct error *error);

#endif
