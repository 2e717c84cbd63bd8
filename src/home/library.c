/* include/akalias/home.h: one request and one commit at a time. */
#include "akalias/home.h"

#include <stdio.h>

#include "aka/sqn.h"
#include "base/clock.h"
#include "base/memory.h"
#include "base/secret.h"
#include "home/site.h"

enum { PATIENCE_MS = 3000 };

struct akalias_home {
    struct open_site site;
};

const char *akalias_version(void)
{
    return AKALIAS_VERSION;
}

static enum akalias_result fail(enum akalias_result result, struct akalias_error *error,
                                const char *cause)
{
    snprintf(error->text, sizeof error->text, "%.*s", (int)sizeof error->text - 1, cause);
    return result;
}

struct akalias_home *akalias_home_open(const char *directory, struct akalias_error *error)
{
    struct akalias_home *home = allocate(1, sizeof *home);
    struct error cause;
    if (site_open(&home->site, directory, PATIENCE_MS, &cause) &&
        store_refresh(home->site.store, &cause))
        return home;
    fail(AKALIAS_REFUSED, error, cause.text);
    akalias_home_close(home);
    return NULL;
}

void akalias_home_close(struct akalias_home *home)
{
    if (home)
        site_close(&home->site);
    free(home);
}

static enum akalias_result authenticate(struct open_site *site, const struct auth_request *request,
                                        struct vector *vector, struct akalias_error *error)
{
    struct error cause;
    const uint64_t due_us = clock_monotonic_us() + UINT64_C(1000) * site->config.token_delay_ms;
    if (!site_begin(site, &cause))
        return fail(AKALIAS_TRY_LATER, error, cause.text);
    const enum outcome outcome =
        home_authenticate(&site->home, request, &(struct auth_answer){vector, 0});
    if (!store_commit(site->store, &cause))
        return fail(AKALIAS_TRY_LATER, error, cause.text);
    const uint64_t now_us = clock_monotonic_us();
    if (home_must_delay(&site->home, request) && now_us < due_us)
        clock_sleep_us((unsigned)(due_us - now_us));
    if (outcome == OUTCOME_OK)
        return AKALIAS_OK;
    return fail(outcome == OUTCOME_UNKNOWN_USER ? AKALIAS_UNKNOWN_USER
                : outcome == OUTCOME_TRY_LATER  ? AKALIAS_TRY_LATER
                                                : AKALIAS_REFUSED,
                error, home_explain(&site->home, outcome));
}

enum akalias_result akalias_home_authenticate(struct akalias_home *home,
                                              const struct akalias_request *request,
                                              struct akalias_vector *vector,
                                              struct akalias_error *error)
{
    struct vector made = {0};
    struct auth_request asked = {.identity =
                                     imsi_parse(request->identity, strlen(request->identity)),
                                 .count = 1,
                                 .ind = request->ind,
                                 .separation = request->separation,
                                 .has_resync = request->resync != NULL};
    *vector = (struct akalias_vector){0};
    if (!asked.identity.packed)
        return fail(AKALIAS_REFUSED, error, "the identity must be 1 to 15 digits");
    if (asked.ind >> IND_BITS)
        return fail(AKALIAS_REFUSED, error, "ind must be from 0 to 31");
    if (request->resync) {
        memcpy(asked.resync.rand.b, request->resync->rand, sizeof asked.resync.rand);
        memcpy(asked.resync.auts.b, request->resync->auts, sizeof asked.resync.auts);
    }
    const enum akalias_result result = authenticate(&home->site, &asked, &made, error);
    if (result == AKALIAS_OK) {
        memcpy(vector->rand, made.challenge.rand.b, sizeof vector->rand);
        memcpy(vector->autn, made.challenge.autn.b, sizeof vector->autn);
        memcpy(vector->ck, made.expected.ck.b, sizeof vector->ck);
        memcpy(vector->ik, made.expected.ik.b, sizeof vector->ik);
        memcpy(vector->xres, made.expected.res.b, made.expected.res.size);
        vector->xres_size = made.expected.res.size;
    }
    wipe(&made, sizeof made);
    return result;
}
