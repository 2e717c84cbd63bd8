/* Notices when the time of day jumps, by holding it against a monotonic clock. */
#ifndef AKALIAS_HOME_CLOCK_WATCH_H
#define AKALIAS_HOME_CLOCK_WATCH_H

#include <stdbool.h>
#include <stdint.h>

enum { CLOCK_JUMP_SECONDS = 3600, CLOCK_DISTRUST_DAYS = 7 };

/* All zero has seen nothing yet. */
struct clock_watch {
    bool started;
    int64_t offset;
    int64_t trusted_from; /* on the monotonic clock */
};

/* Logs a jump. False for a week after one, so that it can be put right before it destroys data. */
bool clock_is_trusted(struct clock_watch *watch, int64_t now, int64_t monotonic_seconds);

#endif
