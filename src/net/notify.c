#include "net/notify.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/log.h"
#include "net/sockets.h"

enum { TIMEOUT_MS = 1000 };

static void notify(const char *state)
{
    const char *path = getenv("NOTIFY_SOCKET");
    struct error error;
    if (!path || !*path)
        return;
    const int fd = socket_connect_to_path(path, TIMEOUT_MS, &error);
    if (fd < 0 || !socket_send_all(fd, span_of_text(state), &error))
        log_event(LOG_WARNING, "the service manager is not told: %s", error.text);
    if (fd >= 0)
        close(fd);
}

void notify_ready(void)
{
    notify("READY=1");
}

/* Type=notify-reload wants the time. */
void notify_reloading(void)
{
    char state[64];
    snprintf(state, sizeof state, "RELOADING=1\nMONOTONIC_USEC=%" PRIu64, clock_monotonic_us());
    notify(state);
}

void notify_stopping(void)
{
    notify("STOPPING=1");
}
