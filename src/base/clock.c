#include "base/clock.h"

#include <string.h>
#include <time.h>

int64_t clock_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return now.tv_sec;
}

uint64_t clock_monotonic_us(void)
{
    return clock_monotonic_ns() / 1000;
}

uint64_t clock_monotonic_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

void clock_sleep_us(unsigned microseconds)
{
    const struct timespec pause = {microseconds / 1000000, (long)(microseconds % 1000000) * 1000};
    nanosleep(&pause, NULL);
}

struct time_text time_format(int64_t time)
{
    struct time_text out = {{0}};
    struct tm parts;
    const time_t seconds = time;
    if (gmtime_r(&seconds, &parts))
        strftime(out.text, sizeof out.text, "%Y-%m-%dT%H:%M:%SZ", &parts);
    return out;
}

bool time_parse(int64_t *time, const char *text)
{
    struct tm parts = {0};
    const char *rest = strptime(text, "%Y-%m-%d", &parts);
    if (!rest || !*rest || !strchr("Tt ", *rest))
        return false;
    rest = strptime(rest + 1, "%H:%M:%S", &parts);
    if (!rest)
        return false;
    if (*rest == '.')
        rest += 1 + strspn(rest + 1, "0123456789");
    rest = strptime(strcmp(rest, "z") == 0 ? "Z" : rest, "%z", &parts);
    if (!rest || *rest)
        return false;

    const long offset = parts.tm_gmtoff;
    const int day = parts.tm_mday;
    if (parts.tm_sec > 59) /* a leap second */
        parts.tm_sec = 59;
    *time = timegm(&parts) - offset;
    return parts.tm_mday == day; /* timegm would turn 30 February into a day in March */
}
