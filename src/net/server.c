#include "net/server.h"

#include <sys/resource.h>

#include "base/clock.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/text.h"
#include "home/clock_watch.h"
#include "home/upkeep.h"
#include "net/interfaces.h"
#include "net/notify.h"
#include "net/reload.h"
#include "net/status.h"

static const int handled_signals[] = {SIGTERM, SIGINT, SIGHUP};

enum { STOPPING_TICK_MS = 5 };

struct server {
    struct job upkeep; /* first, so that the job leads to the server */
    bool upkeep_busy;
    struct store *store;  /* the worker's */
    int64_t pruned_after; /* which sweep */
    struct clock_watch clock;
    bool stopping;
    uv_loop_t loop;
    uv_timer_t ticker;
    uv_signal_t signals[COUNT_OF(handled_signals)];
    struct services services;
    struct metrics metrics;
    struct reloader reloader;
    bool reloading;
    struct status_socket status;
    void *running[COUNT_OF(interfaces)];
};

static void run_upkeep(struct job *job, struct home *home)
{
    struct server *server = (struct server *)job;
    const uint32_t retention = home->config->ledger_retention;
    const int64_t last_sweep = home->context.state->site.last_sweep;
    const bool trusted = clock_is_trusted(&server->clock, home->context.now,
                                          (int64_t)(clock_monotonic_us() / 1000000));
    if (!home_sweep(home) && retention > 0 && trusted &&
        (server->pruned_after != last_sweep || server->store->pruning.shards_left > 0)) {
        server->pruned_after = last_sweep;
        store_prune_ledger(server->store, home->context.now - retention);
    }
    home_report(home);
}

static void upkeep_done(struct job *job, bool stored)
{
    (void)stored;
    ((struct server *)job)->upkeep_busy = false;
}

static void tick(uv_timer_t *timer)
{
    struct server *server = timer->data;
    for (size_t i = 0; i < COUNT_OF(interfaces); i++)
        if (server->running[i])
            interfaces[i]->tick(server->running[i]);
    reloader_tidy(&server->reloader, server->services.worker);
    if (!server->upkeep_busy) {
        server->upkeep_busy = true;
        worker_submit(server->services.worker, &server->upkeep);
    }
}

static void wind_down(uv_timer_t *timer)
{
    struct server *server = timer->data;
    bool idle = true;
    for (size_t i = 0; i < COUNT_OF(interfaces); i++)
        if (server->running[i] && !interfaces[i]->stop(server->running[i]))
            idle = false;
    if (!idle || worker_backlog(server->services.worker) > 0)
        return;
    status_close(&server->status);
    worker_close(server->services.worker);
    for (size_t i = 0; i < COUNT_OF(interfaces); i++)
        if (server->running[i])
            interfaces[i]->close(server->running[i]);
    for (size_t i = 0; i < COUNT_OF(handled_signals); i++) {
        uv_close((uv_handle_t *)&server->signals[i], NULL);
        signal(handled_signals[i], SIG_IGN); /* a late one must not turn the exit into a failure */
    }
    uv_close((uv_handle_t *)timer, NULL);
}

static void stop(struct server *server)
{
    if (!server->stopping)
        uv_timer_start(&server->ticker, wind_down, 0, STOPPING_TICK_MS);
    server->stopping = server->metrics.stopping = true;
}

static void note_certificates(struct server *server)
{
    int64_t *ends = server->metrics.certificate_ends;
    ends[METERED_S6A] = tls_context_end(server->reloader.tls.s6a);
    ends[METERED_SBI] = tls_context_end(server->reloader.tls.sbi);
    ends[METERED_ADMIN] = tls_context_end(server->reloader.tls.admin);
}

static void reload(void *context)
{
    struct server *server = context;
    struct error error;
    server->reloading = false;
    if (server->stopping)
        return;
    if (reloader_run(&server->reloader, &error)) {
        for (size_t i = 0; i < COUNT_OF(interfaces); i++)
            if (server->running[i] && interfaces[i]->reload &&
                !interfaces[i]->reload(server->running[i], &error))
                log_event(LOG_ERROR, "%s: %s", interfaces[i]->name, error.text);
        note_certificates(server);
        server->metrics.reloads++;
        log_event(LOG_INFO, "reloaded peers, profiles and certificates");
    } else {
        server->metrics.failed_reloads++;
        log_event(LOG_ERROR, "not reloaded, so the old settings stay: %s", error.text);
    }
    notify_ready();
}

static void on_signal(uv_signal_t *handle, int number)
{
    struct server *server = handle->data;
    if (server->stopping)
        return;
    if (number != SIGHUP) {
        log_event(LOG_INFO, "stopping on %s", number == SIGINT ? "SIGINT" : "SIGTERM");
        notify_stopping();
        stop(server);
    } else if (!server->reloading) {
        server->reloading = true;
        notify_reloading();
        worker_interrupt(server->services.worker, reload, server);
    }
}

static bool start_interfaces(struct server *server, struct config *config, struct error *error)
{
    bool any = false;
    for (size_t i = 0; i < COUNT_OF(interfaces); i++) {
        if (interface_endpoints(config, interfaces[i])->count == 0)
            continue;
        any = true;
        server->metrics.serves[word_index(interfaces[i]->name, metered_names, METERED_COUNT)] =
            true;
        server->running[i] = allocate(1, interfaces[i]->size);
        if (!interfaces[i]->start(server->running[i], &server->services, error))
            return FAIL_AT(error, "%s", interfaces[i]->name);
    }
    return any || FAIL(error, "every interface is off in " CONFIG_FILE);
}

static void describe_site(const struct open_site *site)
{
    const struct state *state = &site->store->state;
    log_event(LOG_INFO, "akalias " AKALIAS_VERSION " has %zu subscribers, and the pool %s",
              state->slot_by_imsi.count, imsi_format(state->site.pool).text);
    for (size_t id = 0; id < SCHEME_COUNT; id++) {
        const struct scheme *scheme = scheme_get((enum scheme_id)id);
        if (scheme->weakness && state->scheme_counts[id] > 0)
            log_event(LOG_WARNING, "%u subscribers on %s are %s: %s", state->scheme_counts[id],
                      scheme->name,
                      site->config.allow_unsafe_schemes && scheme->challenge
                          ? "served, although it is unsafe"
                          : "refused without --allow-unsafe-schemes",
                      scheme->weakness);
    }
}

/* The usual soft limit of 1,024 would let peers leave the store no descriptor. */
static void allow_many_descriptors(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

static bool run_loop(struct server *server, struct open_site *site, void (*ready)(void),
                     struct error *error)
{
    if (uv_loop_init(&server->loop) != 0)
        return FAIL(error, "cannot start the event loop");
    struct worker *worker = worker_start(&server->loop, site);
    server->metrics = (struct metrics){.worker = worker, .started = clock_now()};
    server->services = (struct services){.loop = &server->loop,
                                         .worker = worker,
                                         .config = &site->config,
                                         .master = &site->store->master,
                                         .store = site->store,
                                         .metrics = &server->metrics,
                                         .tls = &server->reloader.tls};
    note_certificates(server);
    status_listen(&server->status, &server->loop, site->config.directory, &server->metrics);
    for (size_t i = 0; i < COUNT_OF(handled_signals); i++) {
        uv_signal_init(&server->loop, &server->signals[i]);
        server->signals[i].data = server;
        uv_signal_start(&server->signals[i], on_signal, handled_signals[i]);
    }
    uv_timer_init(&server->loop, &server->ticker);
    server->ticker.data = server;
    uv_timer_start(&server->ticker, tick, 0, TICK_MS);

    const bool started = start_interfaces(server, &site->config, error);
    if (started) {
        notify_ready();
        ready();
    } else {
        stop(server);
    }
    uv_run(&server->loop, UV_RUN_DEFAULT);
    uv_loop_close(&server->loop);
    for (size_t i = 0; i < COUNT_OF(interfaces); i++)
        free(server->running[i]);
    return started;
}

bool server_run(struct open_site *site, const struct config *filed, void (*ready)(void),
                struct error *error)
{
    struct server server = {.upkeep = {.run = run_upkeep, .done = upkeep_done},
                            .store = site->store};
    signal(SIGPIPE, SIG_IGN);
    signal(SIGHUP, SIG_IGN); /* until the loop takes it */
    allow_many_descriptors();
    bool ok = interfaces_check_exposure(&site->config, error) &&
              reloader_open(&server.reloader, site, filed, error) &&
              store_refresh(site->store, error);
    if (ok)
        describe_site(site);
    ok = ok && run_loop(&server, site, ready, error);
    reloader_close(&server.reloader);
    return ok;
}
