/* The admin API's routes, and who may use them. */
#ifndef AKALIAS_ADMIN_ROUTES_H
#define AKALIAS_ADMIN_ROUTES_H

#include "admin/message.h"
#include "home/home.h"
#include "store/store.h"

enum { SMALL_BODY = 64 << 10, RESOLVE_BODY = 4 << 20, IMPORT_BODY = 64 << 20 };

/* A step has either the home service or a store with no state, and the time. */
struct admin_call {
    struct admin_request *request;
    struct admin_response *response;
    struct home *home;
    struct store *store;
    int64_t now;
};

typedef void admin_step(const struct admin_call *call);

/*
 * The steps are taken in this order until one answers, and each may be NULL. The state may change
 * between them, so only the one that answers with a success may change it.
 */
struct admin_steps {
    admin_step *begin;  /* with the home service */
    admin_step *aside;  /* with a store, on a thread that no authentication waits for */
    admin_step *finish; /* with the home service, again and again until it answers */
    size_t work_size;   /* of request->work, which starts as zeros and is wiped */
    void (*free_work)(void *work);
};

/* What only a running server can answer. These have no steps. */
enum admin_probe { PROBE_NONE, PROBE_HEALTH, PROBE_READINESS, PROBE_METRICS };

#define NO_TOKEN RIGHT_COUNT

struct admin_route {
    const char *method;
    const char *path;
    enum right right;
    enum admin_probe probe;
    const struct admin_steps *steps;
    size_t body_limit;
    const char *const *parameters; /* ended by NULL; may be NULL */
};

/* These three answer if they return false. `path` is decoded, and has no query. */
bool admin_route(struct admin_request *request, struct admin_response *response, const char *method,
                 const char *path);

/* `authorization` is that header, or NULL. */
bool admin_take_token(struct admin_request *request, struct admin_response *response,
                      const char *authorization);
bool admin_admit(struct admin_request *request, struct admin_response *response,
                 const struct texts *tokens);

/* Each admits the request anew, and takes the steps that it can. */
void admin_begin(const struct admin_call *call);
void admin_finish(const struct admin_call *call);

void admin_request_free(struct admin_request *request);

#endif
