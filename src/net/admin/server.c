#include "net/admin/server.h"

#include "base/clock.h"
#include "base/log.h"

enum { CLERK_PATIENCE_MS = 3000 };

bool admin_may_start(struct admin_exchange *exchange)
{
    const struct admin_server *server = exchange->server;
    const struct admin_request *request = &exchange->request;
    const unsigned wait =
        guesses_wait(&server->guesses, &request->remote, uv_now(server->services.loop));
    if (!request->has_token || wait == 0)
        return true;
    admin_refuse(&exchange->response, 429, "Authorization",
                 "too many wrong tokens have come from this address");
    admin_set_header(&exchange->response, "Retry-After", "%u", wait);
    return false;
}

/* A change is logged without its subscriber, whose aliases the lines beside it might name. */
static void note_answer(const struct admin_exchange *exchange)
{
    const struct admin_request *request = &exchange->request;
    struct admin_server *server = exchange->server;
    const unsigned status = exchange->response.status;
    if (status == 401) {
        guesses_note(&server->guesses, &request->remote, uv_now(server->services.loop));
        log_event(LOG_WARNING, "admin: %s sent a wrong token", ip_format(&request->remote).text);
    } else if (status == 403 || (status && request->route->right == RIGHT_PROVISION)) {
        log_event(LOG_INFO, "admin: %s%s%s: %s %s: %u", request->token.name,
                  *request->token.name ? " at " : "", ip_format(&request->remote).text,
                  request->route->method, request->route->path, status);
    }
}

static void hand_back(struct admin_exchange *exchange)
{
    note_answer(exchange);
    http_resume(exchange->connection);
}

static struct admin_call call_of(struct admin_exchange *exchange, struct home *home,
                                 struct store *store)
{
    return (struct admin_call){&exchange->request, &exchange->response, home, store, clock_now()};
}

static void submit(struct admin_exchange *exchange, void (*run)(struct job *, struct home *),
                   void (*done)(struct job *, bool))
{
    exchange->job = (struct job){.run = run, .done = done};
    worker_submit(exchange->server->services.worker, &exchange->job);
}

static void run_admission(struct job *job, struct home *home)
{
    struct admin_exchange *exchange = (struct admin_exchange *)job;
    token_copy_refresh(&exchange->server->copy, home);
    admin_admit(&exchange->request, &exchange->response, &home->context.state->texts[TEXT_TOKEN]);
}

static void admission_done(struct job *job, bool stored)
{
    struct admin_exchange *exchange = (struct admin_exchange *)job;
    if (!stored)
        admin_unavailable(&exchange->response);
    hand_back(exchange);
}

void admin_check_token(struct admin_exchange *exchange)
{
    http_suspend(exchange->connection);
    submit(exchange, run_admission, admission_done);
}

static void run_finish(struct job *job, struct home *home)
{
    const struct admin_call call = call_of((struct admin_exchange *)job, home, NULL);
    admin_finish(&call);
}

static void finish_done(struct job *job, bool stored)
{
    struct admin_exchange *exchange = (struct admin_exchange *)job;
    if (!stored)
        admin_unavailable(&exchange->response);
    if (exchange->response.status)
        hand_back(exchange);
    else
        submit(exchange, run_finish, finish_done);
}

static void run_aside(void *context, struct store *store)
{
    const struct admin_call call = call_of(context, NULL, store);
    call.request->route->steps->aside(&call);
}

static void aside_done(void *exchange)
{
    finish_done(exchange, true);
}

static void run_begin(struct job *job, struct home *home)
{
    struct admin_exchange *exchange = (struct admin_exchange *)job;
    const struct admin_call call = call_of(exchange, home, NULL);
    token_copy_refresh(&exchange->server->copy, home);
    admin_begin(&call);
}

static void begin_done(struct job *job, bool stored)
{
    struct admin_exchange *exchange = (struct admin_exchange *)job;
    if (stored && !exchange->response.status && exchange->request.route->steps->aside) {
        exchange->errand = (struct errand){.run = run_aside, .done = aside_done, .context = job};
        clerk_submit(&exchange->server->clerk, &exchange->errand);
    } else {
        finish_done(job, stored);
    }
}

static void answer_metrics(struct admin_exchange *exchange, bool token_is_checked)
{
    struct admin_response *response = &exchange->response;
    if (!token_is_checked) {
        admin_response_free(response);
        token_copy_admit(&exchange->server->copy, &exchange->request, response);
    }
    if (response->status)
        return;
    response->status = 200;
    response->content_type = METRICS_CONTENT_TYPE;
    metrics_write(exchange->server->services.metrics, &response->body);
}

static void metrics_done(struct job *job, bool stored)
{
    answer_metrics((struct admin_exchange *)job, stored);
    hand_back((struct admin_exchange *)job);
}

void admin_serve(struct admin_exchange *exchange)
{
    const enum admin_probe probe = exchange->request.route->probe;
    const char *unready = probe ? metrics_unready(exchange->server->services.metrics) : NULL;
    if (!admin_may_start(exchange)) /* or many heads could be sent before any token is judged */
        return;
    if (probe == PROBE_READINESS && unready) {
        admin_refuse(&exchange->response, 503, NULL, "%s", unready);
        admin_set_header(&exchange->response, "Retry-After", "1");
    } else if (probe == PROBE_READINESS || probe == PROBE_HEALTH) {
        admin_answer(&exchange->response, 200, json_pack("{ss}", "status", "ok"));
    } else if (probe == PROBE_METRICS && unready) {
        answer_metrics(exchange, false);
        note_answer(exchange);
    } else {
        http_suspend(exchange->connection);
        submit(exchange, probe ? run_admission : run_begin, probe ? metrics_done : begin_done);
    }
}

static bool load_keys(void *self, struct error *error)
{
    struct admin_server *server = self;
    struct listener_keys *keys = listener_keys_load(server->services.config, error);
    if (keys)
        http_use_keys(&server->connections, keys);
    return keys != NULL;
}

static bool start(void *self, const struct services *services, struct error *error)
{
    struct admin_server *server = self;
    const struct admin_config *config = &services->config->admin;
    struct endpoints listen = config->listen;
    const bool tls = tls_is_on(&config->tls);
    server->services = *services;
    server->connections =
        (struct http_connections){.handle = exchange_handle,
                                  .completed = exchange_completed,
                                  .owner = server,
                                  .patience_ms = UINT64_C(1000) * config->idle_timeout};
    token_copy_open(&server->copy);
    services->metrics->connections[METERED_ADMIN] = &server->connections.count;
    http_open(&server->connections, services->loop);
    clerk_start(&server->clerk, services->loop,
                store_open_again(services->store, CLERK_PATIENCE_MS));
    if (tls && !load_keys(server, error))
        return false;
    for (struct endpoint *at = listen.items; at < listen.items + listen.count; at++) {
        if (!http_listen(&server->connections, at, error))
            return false;
        log_event(LOG_INFO, "admin: listening on %s port %u over TCP%s", at->host, at->port,
                  tls ? " with TLS" : "");
    }
    return true;
}

static void tick(void *self)
{
    struct admin_server *server = self;
    http_tick(&server->connections);
    token_copy_tick(&server->copy, server->services.worker);
}

static bool reload(void *self, struct error *error)
{
    const struct admin_server *server = self;
    const bool tls = tls_is_on(&server->services.config->admin.tls);
    if (tls != (server->connections.keys != NULL))
        return FAIL(error, "switching TLS on or off takes a restart");
    return !tls || load_keys(self, error);
}

static bool stop(void *self)
{
    return http_stop(&((struct admin_server *)self)->connections);
}

static void close_server(void *self)
{
    struct admin_server *server = self;
    http_close(&server->connections);
    clerk_close(&server->clerk);
    map_clear(&server->guesses.forgiven_at_ms);
    token_copy_close(&server->copy);
}

const struct interface admin_interface = {
    .name = "admin",
    .endpoints_at = offsetof(struct config, admin.listen),
    .default_port = ADMIN_PORT,
    .size = sizeof(struct admin_server),
    .start = start,
    .tick = tick,
    .reload = reload,
    .stop = stop,
    .close = close_server,
};
