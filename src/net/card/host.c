#include <poll.h>
#include <signal.h>

#include "base/log.h"
#include "net/card/links.h"
#include "provision/cardfile.h"

enum { IDLE_MS = 200 };

struct host {
    const struct card_host_options *options;
    struct vpcd_link reader;
    struct supplicant_link supplicant;
    bool reader_missed; /* so that waiting is logged once */
    bool supplicant_missed;
};

static volatile sig_atomic_t stopping;

static void on_signal(int number)
{
    stopping = number;
}

/* Returns `there`. */
static bool report(bool *missed, bool there, const char *who, const struct error *why)
{
    if (there)
        log_event(LOG_INFO, "the card is offered to %s", who);
    else if (!*missed)
        log_event(LOG_INFO, "waiting for %s: %s", who, why->text);
    *missed = !there;
    return there;
}

static void tend_reader(struct host *host, bool readable)
{
    static const char who[] = "the reader (pcscd with vpcd)";
    struct vpcd_link *link = &host->reader;
    struct error why;
    bool ok = true;
    if (link->fd < 0)
        ok = report(&host->reader_missed, vpcd_connect(link, host->options, &why), who, &why);
    else if (readable && !vpcd_take_message(link, host->options, &why))
        ok = report(&host->reader_missed, false, who, &why);
    if (!ok)
        vpcd_close(link);
}

static void tend_supplicant(struct host *host, bool readable, bool idle)
{
    static const char who[] = "wpa_supplicant";
    struct supplicant_link *link = &host->supplicant;
    struct error why;
    bool ok = true;
    if (link->fd < 0)
        ok = report(&host->supplicant_missed, supplicant_connect(link, host->options, &why), who,
                    &why);
    else if (readable ? !supplicant_take_event(link, host->options, &why)
                      : idle && !supplicant_is_there(link, &why))
        ok = report(&host->supplicant_missed, false, who, &why);
    if (!ok)
        supplicant_close(link);
}

bool card_host_run(const struct card_host_options *options, struct error *error)
{
    struct host host = {.options = options, .reader.fd = -1, .supplicant = {-1, -1}};
    struct card_file file;
    const bool usable = card_file_open(&file, options->card, error);
    card_file_close(&file);
    if (!usable)
        return false;
    const struct sigaction action = {.sa_handler = on_signal};
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGINT, &action, NULL);
    for (int wait_ms = 0; !stopping; wait_ms = IDLE_MS) {
        struct pollfd links[] = {{host.reader.fd, POLLIN, 0}, {host.supplicant.fd, POLLIN, 0}};
        const bool idle = poll(links, COUNT_OF(links), wait_ms) == 0;
        if (options->reader)
            tend_reader(&host, links[0].revents != 0);
        if (options->supplicant)
            tend_supplicant(&host, links[1].revents != 0, idle);
    }
    vpcd_close(&host.reader);
    supplicant_close(&host.supplicant);
    return true;
}
