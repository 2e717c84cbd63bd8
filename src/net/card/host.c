#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>

#include "base/log.h"
#include "net/card/links.h"
#include "provision/cardfile.h"

enum { IDLE_MS = 200 };

static atomic_bool stopping;

static void on_signal(int number)
{
    (void)number;
    stopping = true;
}

/* Each wait is logged once. Returns `there`. */
static bool report(bool *missed, bool there, const char *who, const struct error *why)
{
    if (there)
        log_event(LOG_INFO, "the card is offered to %s", who);
    else if (!*missed && !stopping)
        log_event(LOG_INFO, "waiting for %s: %s", who, why->text);
    *missed = !there;
    return there;
}

/* With no descriptor it only waits. */
static bool becomes_readable(int fd)
{
    return poll(&(struct pollfd){fd, POLLIN, 0}, 1, IDLE_MS) > 0;
}

static void *tend_reader(void *options)
{
    static const char who[] = "the reader (pcscd with vpcd)";
    struct vpcd_link link = {.fd = -1};
    struct error why;
    for (bool missed = false; !stopping; becomes_readable(-1)) {
        bool ok = report(&missed, vpcd_connect(&link, options, &why), who, &why);
        while (ok && !stopping)
            if (becomes_readable(link.fd) && !vpcd_take_message(&link, options, &why))
                ok = report(&missed, false, who, &why);
        vpcd_close(&link);
    }
    return NULL;
}

static void tend_supplicant(const struct card_host_options *options)
{
    static const char who[] = "wpa_supplicant";
    struct supplicant_link link = {-1, -1};
    struct error why;
    for (bool missed = false; !stopping; becomes_readable(-1)) {
        bool ok = report(&missed, supplicant_connect(&link, options, &why), who, &why);
        while (ok && !stopping)
            if (becomes_readable(link.fd) ? !supplicant_take_event(&link, options, &why)
                                          : !supplicant_is_there(&link, &why))
                ok = report(&missed, false, who, &why);
        supplicant_close(&link);
    }
}

bool card_host_run(struct card_host_options options, struct error *error)
{
    struct card_file file;
    const bool usable = card_file_open(&file, options.card, options.keyring, error) &&
                        (!options.reader || card_file_fits_a_reader(&file, error));
    card_file_close(&file);
    if (!usable)
        return false;
    const struct sigaction action = {.sa_handler = on_signal};
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGINT, &action, NULL);
    /* A supplicant answers nothing while it waits for the reader, so each needs a thread. */
    pthread_t reader = pthread_self();
    if (options.reader && pthread_create(&reader, NULL, tend_reader, &options) != 0)
        return FAIL(error, "cannot start a thread");
    if (options.supplicant)
        tend_supplicant(&options);
    if (options.reader)
        pthread_join(reader, NULL);
    return true;
}
