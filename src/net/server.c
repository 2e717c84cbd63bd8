#include "net/server.h"

#include <sys/resource.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/log.h"
#include "base/memory.h"
#include "home/clock_watch.h"
#include "home/upkeep.h"
#include "net/interface.h"

static const struct interface *const interfaces[] = {
    &s6a_interface, &sbi_interface, &radius_interface, &gsup_interface, &hostapd_interface};
static const int stop_signals[] = {SIGTERM, SIGINT};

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
    uv_signal_t signals[COUNT_OF(stop_signals)];
    struct services services;
    struct metrics metrics;
    struct tls_contexts tls;
    void *running[COUNT_OF(interfaces)];
};

static struct endpoints *endpoints_of(struct config *config, const struct interface *interface)
{
    return (struct endpoints *)((char *)config + interface->endpoints_at);
}

/* On the command line, a relative path starts where the user stands. */
static bool set_path(struct endpoint *endpoint, const char *path, struct error *error)
{
    char *here = *path == '/' ? NULL : getcwd(NULL, 0);
    const int length = snprintf(endpoint->host, sizeof endpoint->host, "%s%s%s", here ? here : "",
                                here ? "/" : "", path);
    free(here);
    return (*path && (size_t)length < sizeof endpoint->host) ||
           FAIL(error, "a socket's path is empty or too long");
}

static bool add_listener(struct config *config, const char *choice, struct error *error)
{
    struct buffer names = {0};
    const size_t length = strcspn(choice, "=");
    for (size_t i = 0; i < COUNT_OF(interfaces); i++) {
        const struct interface *interface = interfaces[i];
        struct endpoints *endpoints = endpoints_of(config, interface);
        if (!choice[length] || strlen(interface->name) != length ||
            strncmp(choice, interface->name, length) != 0)
            continue;
        if (endpoints->count == MAX_ENDPOINTS)
            return FAIL(error, "%s can have %d addresses", interface->name, MAX_ENDPOINTS);
        struct endpoint *endpoint = &endpoints->items[endpoints->count++];
        const char *where = choice + length + 1;
        return interface->default_port
                   ? endpoint_parse(endpoint, where, interface->default_port, error)
                   : set_path(endpoint, where, error);
    }
    for (size_t i = 0; i < COUNT_OF(interfaces); i++)
        write_format(&names, "%s%s", i ? ", " : "", interfaces[i]->name);
    error_set(error, "'%.80s' is not NAME=HOST:PORT, with a NAME of: %s", choice, names.data);
    buffer_free(&names);
    return false;
}

bool server_override_listeners(struct config *config, const char *const *choices, size_t count,
                               struct error *error)
{
    for (size_t i = 0; count > 0 && i < COUNT_OF(interfaces); i++)
        endpoints_of(config, interfaces[i])->count = 0;
    for (size_t i = 0; i < count; i++)
        if (!add_listener(config, choices[i], error))
            return false;
    return true;
}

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
    worker_close(server->services.worker);
    for (size_t i = 0; i < COUNT_OF(interfaces); i++)
        if (server->running[i])
            interfaces[i]->close(server->running[i]);
    for (size_t i = 0; i < COUNT_OF(stop_signals); i++)
        uv_close((uv_handle_t *)&server->signals[i], NULL);
    uv_close((uv_handle_t *)timer, NULL);
}

static void stop(struct server *server)
{
    if (!server->stopping)
        uv_timer_start(&server->ticker, wind_down, 0, STOPPING_TICK_MS);
    server->stopping = server->metrics.stopping = true;
}

static void on_signal(uv_signal_t *handle, int number)
{
    log_event(LOG_INFO, "stopping on %s", number == SIGINT ? "SIGINT" : "SIGTERM");
    stop(handle->data);
}

static bool start_interfaces(struct server *server, struct config *config, struct error *error)
{
    bool any = false;
    for (size_t i = 0; i < COUNT_OF(interfaces); i++) {
        if (endpoints_of(config, interfaces[i])->count == 0)
            continue;
        any = true;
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

bool server_run(struct open_site *site, void (*ready)(void), struct error *error)
{
    struct server server = {.upkeep = {.run = run_upkeep, .done = upkeep_done},
                            .store = site->store};
    if (!store_refresh(site->store, error))
        return false;
    if (site->config.radius.listen.count > 0 && !radius_load_secrets(&site->config, error))
        return FAIL_AT(error, "radius");
    describe_site(site);
    allow_many_descriptors();
    signal(SIGPIPE, SIG_IGN);
    signal(SIGHUP, SIG_IGN);
    if (uv_loop_init(&server.loop) != 0)
        return FAIL(error, "cannot start the event loop");
    server.services = (struct services){&server.loop,    worker_start(&server.loop, site),
                                        &site->config,   &site->store->master,
                                        &server.metrics, &server.tls};
    server.metrics = (struct metrics){.worker = server.services.worker, .started = clock_now()};
    for (size_t i = 0; i < COUNT_OF(stop_signals); i++) {
        uv_signal_init(&server.loop, &server.signals[i]);
        server.signals[i].data = &server;
        uv_signal_start(&server.signals[i], on_signal, stop_signals[i]);
    }
    uv_timer_init(&server.loop, &server.ticker);
    server.ticker.data = &server;
    uv_timer_start(&server.ticker, tick, 0, TICK_MS);

    const bool started = start_interfaces(&server, &site->config, error);
    if (started)
        ready();
    else
        stop(&server);
    uv_run(&server.loop, UV_RUN_DEFAULT);
    uv_loop_close(&server.loop);
    for (size_t i = 0; i < COUNT_OF(interfaces); i++)
        free(server.running[i]);
    return started;
}
