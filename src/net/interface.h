/* One of the protocols that the server speaks. */
#ifndef AKALIAS_NET_INTERFACE_H
#define AKALIAS_NET_INTERFACE_H

#include "net/metrics.h"
#include "net/tls.h"
#include "net/worker.h"

enum { TICK_MS = 100 };

struct services {
    uv_loop_t *loop;
    struct worker *worker;
    const struct config *config;
    const struct master_key *master;
    const struct store *store; /* the worker's; only for store_open_again */
    struct metrics *metrics;
    struct tls_contexts *tls;
};

struct interface {
    const char *name;
    size_t endpoints_at;   /* where struct config has its struct endpoints */
    uint16_t default_port; /* 0 if it listens on a path */
    size_t size;           /* of `self`, which starts as zeros */

    /* Even if this fails, the rest are called. */
    bool (*start)(void *self, const struct services *services, struct error *error);
    void (*tick)(void *self);
    /*
     * May be NULL. SIGHUP has put new peers and `tls` paths into the configuration, and the files
     * have been found sound. The worker stands still meanwhile. A failure is logged.
     */
    bool (*reload)(void *self, struct error *error);
    /* Takes no more requests. Called until it returns true, when it has nothing left to send. */
    bool (*stop)(void *self);
    /* Closes its handles and frees what it owns. `self` outlives the loop. */
    void (*close)(void *self);
};

extern const struct interface s6a_interface;
extern const struct interface sbi_interface;
extern const struct interface radius_interface;
extern const struct interface gsup_interface;
extern const struct interface admin_interface;
extern const struct interface hostapd_interface;

#endif
