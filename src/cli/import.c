#include "provision/import.h"

#include "cli/output.h"

static const char *given_option(const void *call, const char *name)
{
    return option_value(call, name);
}

static void report(const struct invocation *call, const struct batch *batch,
                   struct import_counts counts, bool dry_run)
{
    for (enum remark remark = 0; remark < REMARK_COUNT; remark++)
        if (batch->remarks[remark] > 0)
            say("Note: %s: %zu.", remark_text(remark), batch->remarks[remark]);
    if (call->json)
        print_json(import_report(batch, counts, dry_run));
    else
        printf("%s %zu subscriber%s (%s): %zu new, %zu updated, %zu unchanged\n",
               dry_run ? "Would import" : "Imported", batch->count, plural(batch->count),
               batch->format, counts.added, counts.updated, counts.unchanged);
}

static enum status import(struct invocation *call, struct open_site *site)
{
    struct progress_bar bar = {0};
    struct import_options options = {.progress = {progress_bar_update, &bar}};
    struct batch batch = {.config = &site->config, .options = &options};
    struct import_counts counts;
    struct error *error = &call->error;
    const bool dry_run = option_value(call, "dry-run") != NULL;
    const char *culprit = NULL;
    if (!import_options_read(&options, given_option, call, &site->config, &culprit, error))
        return STATUS_USAGE;
    const bool merged =
        import_read(&batch, call->arguments, call->argument_count, error) &&
        (dry_run ? store_refresh(site->store, error) : site_begin(site, error)) &&
        (dry_run ? import_rehearse : import_merge)(&site->home, &batch, &counts, error);
    const bool ok = merged && (dry_run || store_commit(site->store, error));
    progress_bar_clear(&bar);
    if (ok)
        report(call, &batch, counts, dry_run);
    else if (!merged)
        error_locate(error, "nothing was imported");
    batch_free(&batch);
    return status_of(ok);
}

const struct command import_command = {
    .name = "import",
    .arguments = "FILE...",
    .min_arguments = 1,
    .max_arguments = ANY_COUNT,
    .summary = "Import subscribers from key files, all or nothing",
    .details =
        "The format is detected: CSV with titles (sysmocom, pySim, our own export), what\n"
        "pySim-prog writes, a vendor's output file, srsEPC's user_db.csv, hostapd's milenage_db,\n"
        "a mongoexport from Open5GS or free5GC, PyHSS's lists, a dump of osmo-hlr, UERANSIM's\n"
        "YAML, and our own JSON. '-' is standard input.\n"
        "\n"
        "Importing again never lowers an SQN, and keeps the keys and settings that are here.\n"
        "Stock SIMs need the scheme plain; alias needs a card from `akalias card issue`.",
    .options =
        (const struct option_spec[]){
            {.name = "scheme",
             .value = "NAME",
             .help = "plain (the default), alias, or a published one"},
            {.name = "op", .value = "HEX", .help = "the operator's OP, for rows that have only K"},
            {.name = "profile", .value = "NAME", .help = "this profile, in place of the file's"},
            {.name = "format", .value = "NAME", .help = "do not detect the format"},
            {.name = "sqn-base",
             .value = "BASE",
             .help = "decimal or hex, for a table of your own"},
            {.name = "dry-run", .help = "check and count, but store nothing"},
            {.name = "update", .help = "take the file's settings for known subscribers"},
            {.name = "replace-keys", .help = "take the file's keys for known subscribers"},
            {.name = "skip-unsupported",
             .help = "pass over rows that cannot be served, such as XOR"},
            {0},
        },
    .run_on_site = import,
};
