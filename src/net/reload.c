#include "net/reload.h"

#include "base/clock.h"
#include "base/memory.h"
#include "config/changes.h"

struct retired {
    struct config config;
    uint64_t since_us;
    struct retired *next;
};

static bool load_context(struct tls_context **context, const struct config *config,
                         const struct tls_config *files, enum tls_use use, const char *name,
                         struct error *error)
{
    *context = tls_context_load(files, config->directory, use, error);
    return *context || FAIL_AT(error, "%s.tls", name);
}

/* `running` says which interfaces are on. */
static bool load_credentials(struct tls_contexts *tls, struct config *config,
                             const struct config *running, struct error *error)
{
    const bool s6a = running->s6a.listen.count > 0 && tls_is_on(&config->s6a.tls);
    const bool calls = running->sbi.listen.count > 0;
    const bool sbi = calls && tls_is_on(&config->sbi.tls);
    const bool admin = running->admin.listen.count > 0 && tls_is_on(&config->admin.tls);
    return (!s6a || load_context(&tls->s6a, config, &config->s6a.tls, TLS_SERVER, "s6a", error)) &&
           (!sbi ||
            load_context(&tls->sbi, config, &config->sbi.tls, TLS_HTTP2_SERVER, "sbi", error)) &&
           (!calls || load_context(&tls->sbi_calls, config, &config->sbi.tls, TLS_HTTP2_CLIENT,
                                   "sbi", error)) &&
           (!admin ||
            load_context(&tls->admin, config, &config->admin.tls, TLS_SERVER, "admin", error)) &&
           (running->radius.listen.count == 0 || radius_load_secrets(config, error) ||
            FAIL_AT(error, "radius"));
}

static void free_contexts(const struct tls_contexts *tls)
{
    tls_context_free(tls->s6a);
    tls_context_free(tls->sbi);
    tls_context_free(tls->sbi_calls);
    tls_context_free(tls->admin);
}

bool reloader_open(struct reloader *reloader, struct open_site *site, const struct config *filed,
                   struct error *error)
{
    *reloader = (struct reloader){.site = site, .filed = filed};
    return load_credentials(&reloader->tls, &site->config, &site->config, error);
}

static void free_retired(struct retired **link)
{
    while (*link) {
        struct retired *retired = *link;
        *link = retired->next;
        config_free(&retired->config);
        release(retired, sizeof *retired);
    }
}

void reloader_close(struct reloader *reloader)
{
    free_contexts(&reloader->tls);
    free_retired(&reloader->retired);
}

bool reloader_run(struct reloader *reloader, struct error *error)
{
    struct config *running = &reloader->site->config;
    struct retired *retired = allocate(1, sizeof *retired);
    struct config *fresh = &retired->config;
    struct tls_contexts tls = {0};
    struct buffer ignored = {0};
    bool ok = config_load(fresh, running->directory, error);
    if (ok)
        config_limit_changes(fresh, reloader->filed, &ignored);
    ok = ok && load_credentials(&tls, fresh, running, error);
    if (ok) {
        config_swap_reloadable(running, fresh);
        config_free(&reloader->site->home.reread);
        tls_context_swap(reloader->tls.s6a, tls.s6a);
        tls_context_swap(reloader->tls.sbi, tls.sbi);
        tls_context_swap(reloader->tls.sbi_calls, tls.sbi_calls);
        tls_context_swap(reloader->tls.admin, tls.admin);
        retired->since_us = clock_monotonic_us();
        retired->next = reloader->retired;
        reloader->retired = retired;
    } else {
        free_retired(&retired);
    }
    if (ok && ignored.size > 0)
        log_event(LOG_WARNING, "these have changed, but need a restart: %s", ignored.data);
    free_contexts(&tls);
    buffer_free(&ignored);
    return ok;
}

void reloader_tidy(struct reloader *reloader, const struct worker *worker)
{
    struct retired **link = &reloader->retired;
    while (*link && !worker_has_finished(worker, (*link)->since_us))
        link = &(*link)->next;
    free_retired(link);
}
