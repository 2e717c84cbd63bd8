#include "home/clock_watch.h"

#include <stdlib.h>

#include "base/clock.h"
#include "base/log.h"

bool clock_is_trusted(struct clock_watch *watch, int64_t now, int64_t monotonic_seconds)
{
    const int64_t expected = monotonic_seconds + watch->offset;
    if (watch->started && llabs(now - expected) > CLOCK_JUMP_SECONDS) {
        watch->trusted_from = monotonic_seconds + (int64_t)CLOCK_DISTRUST_DAYS * SECONDS_PER_DAY;
        log_event(LOG_WARNING,
                  "the clock has jumped from %s; the ledger forgets nothing for %d days, or until "
                  "a restart",
                  time_format(expected).text, CLOCK_DISTRUST_DAYS);
    }
    watch->started = true;
    watch->offset = now - monotonic_seconds;
    return monotonic_seconds >= watch->trusted_from;
}
