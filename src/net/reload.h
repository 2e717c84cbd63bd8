/* What a server loads beside its configuration, and how SIGHUP replaces both. */
#ifndef AKALIAS_NET_RELOAD_H
#define AKALIAS_NET_RELOAD_H

#include "net/tls.h"
#include "net/worker.h"

struct retired;

struct reloader {
    struct open_site *site;
    const struct config *filed; /* as the file had it at the start, for comparing */
    struct tls_contexts tls;
    struct retired *retired; /* what jobs may still point to */
};

/* Loads certificates and RADIUS secrets. Whatever it returns, reloader_close follows. */
bool reloader_open(struct reloader *reloader, struct open_site *site, const struct config *filed,
                   struct error *error);
void reloader_close(struct reloader *reloader);

/* While the worker stands still. On failure nothing has changed. */
bool reloader_run(struct reloader *reloader, struct error *error);

/* Call it now and then: it frees the old settings once no job can have them. */
void reloader_tidy(struct reloader *reloader, const struct worker *worker);

#endif
