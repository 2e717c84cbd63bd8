#include "net/admin/token_copy.h"

#include "base/clock.h"

enum { INTERVAL_MS = 1000 };

void token_copy_refresh(struct token_copy *copy, const struct home *home)
{
    const struct texts *from = &home->context.state->texts[TEXT_TOKEN];
    struct texts *to = &copy->tokens;
    uv_mutex_lock(&copy->mutex);
    for (uint32_t number = 1; number <= from->last || number <= to->last; number++)
        if (!span_equal(texts_get(to, number), texts_get(from, number)))
            texts_set(to, number, texts_get(from, number));
    uv_mutex_unlock(&copy->mutex);
}

static void run(struct job *job, struct home *home)
{
    token_copy_refresh((struct token_copy *)job, home);
}

static void done(struct job *job, bool stored)
{
    (void)stored;
    ((struct token_copy *)job)->due_ms = clock_monotonic_us() / 1000 + INTERVAL_MS;
}

void token_copy_open(struct token_copy *copy)
{
    *copy = (struct token_copy){.job = {.run = run, .done = done}};
    uv_mutex_init(&copy->mutex);
}

void token_copy_close(struct token_copy *copy)
{
    texts_clear(&copy->tokens);
    uv_mutex_destroy(&copy->mutex);
}

void token_copy_tick(struct token_copy *copy, struct worker *worker)
{
    if (clock_monotonic_us() / 1000 < copy->due_ms)
        return;
    copy->due_ms = UINT64_MAX;
    worker_submit(worker, &copy->job);
}

void token_copy_admit(struct token_copy *copy, struct admin_request *request,
                      struct admin_response *response)
{
    uv_mutex_lock(&copy->mutex);
    admin_admit(request, response, &copy->tokens);
    uv_mutex_unlock(&copy->mutex);
}
