#include "cli/output.h"
#include "scheme/pool.h"

static bool read_plan(struct invocation *call, struct site_plan *plan)
{
    const char *pool = option_value(call, "pool");
    const char *url = option_value(call, "database");
    *plan = (struct site_plan){.database = url ? url : "",
                               .join = option_value(call, "join") != NULL,
                               .key_path = option_value(call, "master-key")};
    plmn_parse(&plan->plmn, "00101");
    if (!option_plmn(call, &plan->plmn))
        return false;
    if (url && (!rows_are_remote(url) || strlen(url) > DATABASE_URL_MAX))
        return FAIL(&call->error, "--database is a URL that starts with postgresql://");
    if (plan->join && (!url || pool))
        return FAIL(&call->error, "--join needs --database, and takes the pool from there");
    plan->pool = pool ? imsi_parse(pool, strlen(pool)) : site_default_pool(plan->plmn);
    return site_check_pool(plan->plmn, plan->pool, &call->error);
}

static enum status init(struct invocation *call)
{
    struct site_plan plan;
    if (!read_plan(call, &plan))
        return STATUS_USAGE;
    if (!site_make(call->directory, &plan, &call->error))
        return STATUS_FAILED;
    if (call->json)
        print_json(json_pack("{so ss ss}", "directory", json_text(call->directory), "plmn",
                             plmn_format(plan.plmn).text, "pool", imsi_format(plan.pool).text));
    say("Made %s for the network %s, with aliases from the pool %s.", call->directory,
        plmn_format(plan.plmn).text, imsi_format(plan.pool).text);
    if (plan.join)
        say("Give it the other nodes' profiles and peers in " CONFIG_FILE
            ", and their " RADIUS_SECRET_FILE ".");
    else
        say("Keep a copy of its " MASTER_KEY_FILE " elsewhere: no backup opens without it.");
    return STATUS_OK;
}

const struct command init_command = {
    .name = "init",
    .arguments = "",
    .summary = "Make a data directory",
    .details = "It gets a commented akalias.yaml, the database, master.key, radius.secret and two\n"
               "SUCI keys. As made, it serves loopback peers of its own network. The pool cannot\n"
               "be changed later, and no permanent IMSI may start with it.",
    .options =
        (const struct option_spec[]){
            {.name = "plmn", .value = "MCCMNC", .help = "the home network (default: 00101)"},
            {.name = "pool",
             .value = "PREFIX",
             .help = "the first 5 to 8 digits of every alias (default: the PLMN and 9)"},
            {.name = "database",
             .value = "URL",
             .help = "keep the site in PostgreSQL, not in SQLite"},
            {.name = "join", .help = "be another node of the site that is in that database"},
            {.name = "master-key", .value = "FILE", .help = "take this key, as --join must"},
            {0},
        },
    .run = init,
};
