/* A thread with a store of its own, for slow work that neither the loop nor the worker may do. */
#ifndef AKALIAS_NET_ADMIN_CLERK_H
#define AKALIAS_NET_ADMIN_CLERK_H

#include <uv.h>

#include "store/store.h"

struct errand {
    void (*run)(void *context, struct store *store);
    void (*done)(void *context); /* on the loop */
    void *context;
    struct errand *next;
};

struct clerk {
    struct store *store;
    uv_thread_t thread;
    uv_sem_t wake;
    uv_async_t finished;
    struct errand *first; /* is with the thread */
    struct errand *last;
};

/* The store becomes the clerk's. */
void clerk_start(struct clerk *clerk, uv_loop_t *loop, struct store *store);

/* Errands are run one at a time, in order. */
void clerk_submit(struct clerk *clerk, struct errand *errand);

/* With no errands. The loop must run once more before `clerk` is freed. */
void clerk_close(struct clerk *clerk);

#endif
