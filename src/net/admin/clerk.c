#include "net/admin/clerk.h"

#include "base/memory.h"

static void work(void *argument)
{
    struct clerk *clerk = argument;
    for (uv_sem_wait(&clerk->wake); clerk->first; uv_sem_wait(&clerk->wake)) {
        clerk->first->run(clerk->first->context, clerk->store);
        uv_async_send(&clerk->finished);
    }
}

static void collect(uv_async_t *handle)
{
    struct clerk *clerk = handle->data;
    const struct errand *errand = clerk->first;
    clerk->first = errand->next;
    if (clerk->first)
        uv_sem_post(&clerk->wake);
    errand->done(errand->context);
}

void clerk_start(struct clerk *clerk, uv_loop_t *loop, struct store *store)
{
    *clerk = (struct clerk){.store = store};
    uv_async_init(loop, &clerk->finished, collect);
    clerk->finished.data = clerk;
    const bool started =
        uv_sem_init(&clerk->wake, 0) == 0 && uv_thread_create(&clerk->thread, work, clerk) == 0;
    or_abort(started ? clerk : NULL);
}

void clerk_submit(struct clerk *clerk, struct errand *errand)
{
    const bool idle = !clerk->first;
    errand->next = NULL;
    *(idle ? &clerk->first : &clerk->last->next) = errand;
    clerk->last = errand;
    if (idle)
        uv_sem_post(&clerk->wake);
}

void clerk_close(struct clerk *clerk)
{
    uv_sem_post(&clerk->wake);
    uv_thread_join(&clerk->thread);
    uv_sem_destroy(&clerk->wake);
    uv_close((uv_handle_t *)&clerk->finished, NULL);
    store_close(clerk->store);
}
