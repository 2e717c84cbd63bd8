#include "cli/output.h"
#include "scheme/pool.h"

static enum status init(struct invocation *call)
{
    const char *pool_text = option_value(call, "pool");
    struct plmn plmn;
    plmn_parse(&plmn, "00101");
    if (!option_plmn(call, &plmn))
        return STATUS_USAGE;
    const struct imsi pool =
        pool_text ? imsi_parse(pool_text, strlen(pool_text)) : site_default_pool(plmn);
    if (!site_check_pool(plmn, pool, &call->error))
        return STATUS_USAGE;
    if (!site_create(call->directory, plmn, pool, &call->error))
        return STATUS_FAILED;
    if (call->json)
        print_json(json_pack("{so ss ss}", "directory", json_text(call->directory), "plmn",
                             plmn_format(plmn).text, "pool", imsi_format(pool).text));
    say("Made %s for the network %s, with aliases from the pool %s.", call->directory,
        plmn_format(plmn).text, imsi_format(pool).text);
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
            {0},
        },
    .run = init,
};
