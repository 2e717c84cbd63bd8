#include "store/migrate.h"

#include "cli/output.h"
#include "home/relocate.h"

static bool move_site(struct invocation *call, struct open_site *site, const char *database)
{
    struct error *error = &call->error;
    struct store *from = site->store;
    struct store *to = store_open(call->directory, database, from->patience_ms, error);
    bool copied = false;
    const bool ok =
        to && store_migrate(from, to, &copied, error) &&
        (config_file_set_database(call->directory, database, error) ||
         FAIL_AT(error, "the site has moved, but you must %s `database` in " CONFIG_FILE,
                 *database ? "set" : "remove"));
    if (ok && call->json)
        print_json(json_pack("{so so sI sb}", "from", json_text(from->name), "to",
                             json_text(to->name), "subscribers", (json_int_t)to->found.subscribers,
                             "copied", copied));
    else if (ok)
        printf("%s %zu subscriber%s to %s\n", copied ? "Moved" : "Followed",
               (size_t)to->found.subscribers, plural(to->found.subscribers), to->name);
    if (ok)
        say("Restart every server; until then it gives transient errors. What is left in %s is "
            "out of service, and can be deleted.",
            from->name);
    store_close(to);
    return ok;
}

static enum status migrate(struct invocation *call, struct open_site *site)
{
    const char *target = call->arguments[0];
    const char *database = strcmp(target, "sqlite") == 0 ? "" : target;
    if (database == target && (!rows_are_remote(target) || strlen(target) > DATABASE_URL_MAX)) {
        error_set(&call->error, "the target is `sqlite`, or a URL that starts with postgresql://");
        return STATUS_USAGE;
    }
    if (strcmp(database, site->config.database) == 0)
        return status_of(FAIL(&call->error, "the site is in %s already", site->store->name));
    return status_of(move_site(call, site, database));
}

const struct command migrate_command = {
    .name = "migrate",
    .arguments = "URL|sqlite",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Move the site to PostgreSQL, or back to SQLite",
    .details =
        "It copies everything, takes the old database out of service, and sets `database` in\n"
        "akalias.yaml. Servers give transient errors from then on, until they are restarted.\n"
        "After an interruption, run it again. Other users can see a command line, so keep the\n"
        "password in ~/.pgpass or PGPASSWORD.",
    .run_on_site = migrate,
};
