#include "store/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>

#include "base/clock.h"

/* Whoever waits for the lock holds the turnstile, which keeps everybody else behind it. */
enum { BYTE_TURNSTILE, BYTE_LOCK };
enum { POLL_US = 250 };

int lock_open(const char *path, struct error *error)
{
    const int fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (fd < 0)
        error_set(error, "cannot open %s: %s", path, strerror(errno));
    return fd;
}

static bool set(int fd, short type, off_t byte)
{
    struct flock range = {.l_type = type, .l_whence = SEEK_SET, .l_start = byte, .l_len = 1};
    return fcntl(fd, F_OFD_SETLK, &range) == 0;
}

static bool wait_for(int fd, off_t byte, uint64_t deadline, struct error *error)
{
    while (!set(fd, F_WRLCK, byte)) {
        if (errno != EAGAIN && errno != EACCES && errno != EINTR)
            return FAIL(error, "cannot lock the data directory: %s", strerror(errno));
        if (clock_monotonic_us() > deadline)
            return FAIL(error, "another akalias has kept the data directory locked for too long");
        clock_sleep_us(POLL_US);
    }
    return true;
}

bool lock_take(int fd, unsigned patience_ms, struct error *error)
{
    const uint64_t deadline = clock_monotonic_us() + UINT64_C(1000) * patience_ms;
    if (!wait_for(fd, BYTE_TURNSTILE, deadline, error))
        return false;
    const bool taken = wait_for(fd, BYTE_LOCK, deadline, error);
    set(fd, F_UNLCK, BYTE_TURNSTILE);
    return taken;
}

void lock_release(int fd)
{
    set(fd, F_UNLCK, BYTE_LOCK);
}
