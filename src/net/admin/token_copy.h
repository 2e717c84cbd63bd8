/* The tokens as last seen, so that the metrics can be read while the store is away. */
#ifndef AKALIAS_NET_ADMIN_TOKEN_COPY_H
#define AKALIAS_NET_ADMIN_TOKEN_COPY_H

#include "admin/routes.h"
#include "net/worker.h"

struct token_copy {
    struct job job; /* first, so that the job leads to the copy */
    uint64_t due_ms;
    uv_mutex_t mutex;
    struct texts tokens; /* under the mutex */
};

void token_copy_open(struct token_copy *copy);
void token_copy_close(struct token_copy *copy);

/* On the worker. */
void token_copy_refresh(struct token_copy *copy, const struct home *home);

/* On the loop: has the worker refresh it every second, in case no request does. */
void token_copy_tick(struct token_copy *copy, struct worker *worker);

void token_copy_admit(struct token_copy *copy, struct admin_request *request,
                      struct admin_response *response);

#endif
