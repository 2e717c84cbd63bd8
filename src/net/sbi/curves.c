#include "net/sbi/curves.h"

#include "base/memory.h"
#include "proto/sbi/service.h"

/* The limit is about a tenth of a second of work. */
enum { PER_TASK = 32, WAITING_LIMIT = 2048 };

struct curve_task {
    uv_work_t work; /* first, so that the work leads to the task */
    struct curves *curves;
    size_t count;
    struct exchange *exchanges[PER_TASK];
};

static void run_task(uv_work_t *work)
{
    const struct curve_task *task = (struct curve_task *)work;
    for (size_t i = 0; i < task->count; i++)
        sbi_open_suci(&task->exchanges[i]->request);
}

static void task_done(uv_work_t *work, int status)
{
    struct curve_task *task = (struct curve_task *)work;
    (void)status; /* it is never cancelled */
    task->curves->waiting -= task->count;
    for (size_t i = 0; i < task->count; i++)
        task->curves->opened(task->exchanges[i]);
    free(task);
}

/* When it is full, or just before the loop sleeps. */
static void start_task(uv_prepare_t *handle)
{
    struct curves *curves = handle->data;
    if (curves->filling)
        uv_queue_work(handle->loop, &curves->filling->work, run_task, task_done);
    curves->filling = NULL;
}

void curves_open(struct curves *curves, uv_loop_t *loop, void (*opened)(struct exchange *))
{
    *curves = (struct curves){.opened = opened};
    uv_prepare_init(loop, &curves->starter);
    curves->starter.data = curves;
    uv_prepare_start(&curves->starter, start_task);
}

bool curves_submit(struct curves *curves, struct exchange *exchange)
{
    if (curves->waiting >= WAITING_LIMIT)
        return false;
    if (!curves->filling)
        curves->filling = allocate(1, sizeof *curves->filling);
    curves->waiting++;
    curves->filling->curves = curves;
    curves->filling->exchanges[curves->filling->count++] = exchange;
    if (curves->filling->count == PER_TASK)
        start_task(&curves->starter);
    return true;
}

void curves_close(struct curves *curves)
{
    uv_close((uv_handle_t *)&curves->starter, NULL);
}
