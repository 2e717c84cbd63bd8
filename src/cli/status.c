#include "net/status.h"

#include "base/memory.h"
#include "cli/output.h"
#include "net/report.h"

enum { PATIENCE_MS = 10000 };

static json_int_t number_at(const json_t *object, const char *name)
{
    return json_integer_value(json_object_get(object, name));
}

static const char *text_at(const json_t *object, const char *name)
{
    const char *text = json_string_value(json_object_get(object, name));
    return text ? text : "-";
}

struct cell {
    char text[24];
};

static struct cell cell_at(const json_t *object, const char *name)
{
    const json_t *value = json_object_get(object, name);
    struct cell cell = {"-"};
    if (json_is_number(value))
        snprintf(cell.text, sizeof cell.text, "%.*f", json_is_real(value) ? 2 : 0,
                 json_number_value(value));
    return cell;
}

static void print_site(const json_t *site)
{
    json_t *schemes = json_object_get(site, "schemes");
    const json_t *pool = json_object_get(site, "pool");
    const char *before = " (";
    printf("subscribers  %lld", number_at(site, "subscribers"));
    for (void *at = json_object_iter(schemes); at; at = json_object_iter_next(schemes, at)) {
        printf("%s%lld %s", before, json_integer_value(json_object_iter_value(at)),
               json_object_iter_key(at));
        before = ", ";
    }
    printf("%s\npool         %s: %lld of %lld aliases taken (%.2f%%)\n",
           json_object_size(schemes) ? ")" : "", text_at(pool, "prefix"), number_at(pool, "taken"),
           number_at(pool, "size"),
           100 * (double)number_at(pool, "taken") / (double)number_at(pool, "size"));
}

static int column_width(size_t kind)
{
    return kind == ANSWERED_OK ? 11 : (int)strlen(answer_names[kind]) + 2;
}

static void print_interfaces(const json_t *interfaces)
{
    printf("\n%-9s", "interface");
    for (size_t kind = 0; kind < ANSWER_KIND_COUNT; kind++)
        printf(" %*s", column_width(kind), answer_names[kind]);
    puts("  mean ms  p99 ms  connections");
    for (size_t i = 0; i < METERED_COUNT; i++) {
        const json_t *interface = json_object_get(interfaces, metered_names[i]);
        const json_t *latency = json_object_get(interface, "latency");
        if (!interface)
            continue;
        printf("%-9s", metered_names[i]);
        for (size_t kind = 0; kind < ANSWER_KIND_COUNT; kind++)
            printf(" %*lld", column_width(kind),
                   number_at(json_object_get(interface, "requests"), answer_names[kind]));
        printf(" %8s %7s %12s", cell_at(latency, "mean_ms").text, cell_at(latency, "p99_ms").text,
               cell_at(interface, "connections").text);
        if (json_is_string(json_object_get(interface, "certificate_expires")))
            printf("  TLS until %.10s", text_at(interface, "certificate_expires"));
        puts("");
    }
}

static void print_server(const json_t *server)
{
    const json_t *aliases = json_object_get(server, "aliases");
    const json_t *commits = json_object_get(server, "commits");
    const bool ready = json_is_true(json_object_get(server, "ready"));
    printf("\nserver       %s%s\n",
           ready ? "ready" : "not ready: ", ready ? "" : text_at(server, "reason"));
    printf("process      %lld, akalias %s, since %s\n", number_at(server, "pid"),
           text_at(server, "version"), text_at(server, "started"));
    printf("store        %s; failures %lld, backlog %lld\n",
           json_is_true(json_object_get(server, "store_up")) ? "works" : "away",
           number_at(server, "store_failures"), number_at(server, "backlog"));
    printf("commits      %lld; mean %s ms, p99 %s ms\n", number_at(commits, "count"),
           cell_at(commits, "mean_ms").text, cell_at(commits, "p99_ms").text);
    printf("aliases      requests %lld, rotations %lld, recoveries %lld, decoys %lld\n",
           number_at(aliases, "requests"), number_at(aliases, "rotations"),
           number_at(aliases, "recoveries"), number_at(aliases, "decoys"));
    printf("over limits  draws %lld, searches %lld\n", number_at(aliases, "refused_draws"),
           number_at(aliases, "refused_searches"));
    printf("reloads      %lld; failures %lld\n", number_at(server, "reloads"),
           number_at(server, "reload_failures"));
    print_interfaces(json_object_get(server, "interfaces"));
}

/* NULL on failure. */
static json_t *read_site(struct invocation *call)
{
    struct open_site site;
    json_t *report = NULL;
    if (site_open(&site, call->directory, PATIENCE_MS, &call->error) &&
        store_refresh(site.store, &call->error)) {
        const struct census census = census_take(site.home.context.state);
        report = report_site(&census);
    }
    site_close(&site);
    return report;
}

static bool all_are_ready(const json_t *servers, struct error *error)
{
    for (size_t i = 0; i < json_array_size(servers); i++) {
        const json_t *server = json_array_get(servers, i);
        if (!json_is_true(json_object_get(server, "ready")))
            return FAIL(error, "not ready: %s", text_at(server, "reason"));
    }
    return true;
}

static bool show(struct invocation *call, json_t *servers)
{
    const size_t count = json_array_size(servers);
    json_t *site =
        count ? json_incref(json_object_get(json_array_get(servers, 0), "site")) : read_site(call);
    if (!site)
        return FAIL_AT(&call->error, "no server runs here, and the site cannot be read");
    const bool ready = all_are_ready(servers, &call->error);
    for (size_t i = 0; i < count; i++)
        json_object_del(json_array_get(servers, i), "site");
    if (call->json) {
        json_t *all = or_abort(json_pack("{si sb sb}", "format", REPORT_FORMAT, "running",
                                         count > 0, "ready", count > 0 && ready));
        json_object_update(all, site);
        json_object_set(all, "servers", servers);
        print_json(all);
    } else {
        print_site(site);
        for (size_t i = 0; i < count; i++)
            print_server(json_array_get(servers, i));
        fputs(count ? "" : "server       not running\n", stdout);
        fflush(stdout);
    }
    json_decref(site);
    return ready;
}

static enum status status(struct invocation *call)
{
    json_t *servers = json_array();
    const bool ok = status_collect(servers, call->directory, &call->error) && show(call, servers);
    json_decref(servers);
    return status_of(ok);
}

const struct command status_command = {
    .name = "status",
    .arguments = "",
    .summary = "Show the site, and how its server is doing",
    .details = "It asks the servers that run on this directory and this machine, and shows their\n"
               "counts since they started. With none running, it reads the store. The exit status\n"
               "is 1 if a server is not ready, or the store cannot be read.",
    .run = status,
};
