/* Opens SUCIs on libuv's threads, several to a task, since waking a thread costs half a SUCI. */
#ifndef AKALIAS_NET_SBI_CURVES_H
#define AKALIAS_NET_SBI_CURVES_H

#include "net/sbi/http2.h"

struct curve_task;

struct curves {
    uv_prepare_t starter;
    void (*opened)(struct exchange *exchange); /* on the loop */
    struct curve_task *filling;
    size_t waiting;
};

void curves_open(struct curves *curves, uv_loop_t *loop, void (*opened)(struct exchange *));

/* False if too many are waiting. */
bool curves_submit(struct curves *curves, struct exchange *exchange);

/* With none waiting. The loop must run once more before `curves` is freed. */
void curves_close(struct curves *curves);

#endif
