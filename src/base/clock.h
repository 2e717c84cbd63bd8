/* The clocks, and times as text. A time is seconds since 1970, UTC. */
#ifndef AKALIAS_BASE_CLOCK_H
#define AKALIAS_BASE_CLOCK_H

#include <stdbool.h>
#include <stdint.h>

enum { SECONDS_PER_DAY = 86400 };

int64_t clock_now(void);
uint64_t clock_monotonic_us(void);
uint64_t clock_monotonic_ns(void);
void clock_sleep_us(unsigned microseconds);

struct time_text {
    char text[32];
};

/* RFC 3339. Parsing drops a fraction of a second. */
struct time_text time_format(int64_t time);
bool time_parse(int64_t *time, const char *text);

#endif
