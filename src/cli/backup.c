#include "base/clock.h"
#include "base/secret.h"
#include "cli/output.h"
#include "home/restore.h"

static enum status backup(struct invocation *call, struct open_site *site)
{
    const char *path = call->arguments[0];
    if (!backup_write(site->store, path, &call->error))
        return STATUS_FAILED;
    if (call->json)
        print_json(json_pack("{so}", "file", json_text(path)));
    say("Wrote %s. It opens only with this directory's " MASTER_KEY_FILE ".", path);
    return STATUS_OK;
}

const struct command backup_command = {
    .name = "backup",
    .arguments = "FILE",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Write a consistent copy of the database, also while serving",
    .details = "It has the subscribers and the ledger, sealed under master.key. It has neither\n"
               "master.key nor akalias.yaml: keep those too, and the key somewhere else.\n"
               "FILE is replaced only if it is an earlier backup.",
    .run_on_site = backup,
};

static struct backup *open_backup(struct invocation *call, const struct store *store)
{
    const char *key_path = option_value(call, "master-key");
    struct master_key key = store->master;
    struct backup *opened = NULL;
    if (!key_path || master_key_read(&key, key_path, &call->error))
        opened = backup_open(call->arguments[0], &key, &call->error);
    wipe(&key, sizeof key);
    return opened;
}

static enum status restore(struct invocation *call, struct open_site *site)
{
    struct restore_report report = {0};
    struct backup *opened = open_backup(call, site->store);
    const bool ok =
        opened && home_restore(&site->config, site->store, opened, &report, &call->error);
    backup_close(opened);
    if (report.damaged_kept_as)
        say("The database was damaged, and is kept as %s.", report.damaged_kept_as);
    free(report.damaged_kept_as);
    if (!ok)
        return status_of(FAIL_AT(&call->error, "nothing was restored"));
    if (call->json)
        print_json(json_pack("{sI ss}", "subscribers", (json_int_t)report.subscribers, "made",
                             time_format(report.made_at).text));
    else
        printf("Restored %zu subscriber%s, as of %s\n", report.subscribers,
               plural(report.subscribers), time_format(report.made_at).text);
    return STATUS_OK;
}

const struct command restore_command = {
    .name = "restore",
    .arguments = "FILE",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Go back to a backup, also while serving",
    .details = "Whatever came after the backup is lost: new subscribers, removals and the ledger.\n"
               "Only the audit log and the admin API's tokens stay as they are.\n"
               "Every SQN is stepped ahead, and alias cards recover by themselves within two\n"
               "attaches. On a new machine, run `akalias init` first, and give --master-key.",
    .options =
        (const struct option_spec[]){
            {.name = "master-key",
             .value = "FILE",
             .help = "the master.key of the backup's directory"},
            {0},
        },
    .run_on_site = restore,
};
