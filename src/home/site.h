/* A data directory: making one, and opening one with everything that works on it. */
#ifndef AKALIAS_HOME_SITE_H
#define AKALIAS_HOME_SITE_H

#include "home/home.h"
#include "store/store.h"

/* The PLMN and a 9. */
struct imsi site_default_pool(struct plmn plmn);
bool site_check_pool(struct plmn plmn, struct imsi pool, struct error *error);

struct site_plan {
    struct plmn plmn;
    struct imsi pool;     /* when joining, the site's own is filled in */
    const char *database; /* a URL, or empty for SQLite */
    bool join;            /* the database holds the site already */
    const char *key_path; /* a master key to copy; or NULL, for the credential or a new one */
};

/* Overwrites nothing. */
bool site_make(const char *directory, struct site_plan *plan, struct error *error);

/* The same, for a new site on SQLite. */
bool site_create(const char *directory, struct plmn plmn, struct imsi pool, struct error *error);

/* It must not move once it is open. */
struct open_site {
    struct config config;
    struct store *store;
    struct rng rng;
    struct home home;
};

/* Loads no state yet. Whatever it returns, site_close follows. */
bool site_open(struct open_site *site, const char *directory, unsigned patience_ms,
               struct error *error);
void site_close(struct open_site *site);

/* store_begin, and the time is set. */
bool site_begin(struct open_site *site, struct error *error);

#endif
