#include "cli/output.h"
#include "proto/eap/pseudonym_keys.h"
#include "store/rekey.h"

static void renew(struct state *state, const struct master_key *old)
{
    pseudonym_keys_renew(state, SPAN_OF(old->sealing.b));
}

static void advise(const struct store *store, const struct rekeying *change, const char *key_path)
{
    say("The database %s sealed under %s. Keep a copy of that elsewhere.",
        change->resealed ? "is now" : "was already", key_path);
    if (store->key_source.is_credential)
        say("Make that file the master.key credential before a server restarts. Keep the old key, "
            "for older backups open only with it.");
    if (change->old_kept_as)
        say("Older backups open only with the old key, which is now %s: move it elsewhere.",
            change->old_kept_as);
    if (store->remote && change->resealed)
        say("Copy the new key to each other node, and run `akalias master-key change --to FILE` "
            "there.");
    if (store->remote || store->key_source.is_credential)
        say("A running server that lacks the new key %s.",
            change->new_data_key ? "gives transient errors until it has it" : "goes on serving");
}

static enum status change_key(struct invocation *call, struct open_site *site)
{
    const struct key_source *source = &site->store->key_source;
    struct rekeying change = {.new_key_path = option_value(call, "to"),
                              .renew = renew,
                              .new_data_key = option_value(call, "new-data-key") != NULL};
    const char *key_path = source->is_credential ? change.new_key_path : source->path;
    const bool ok = store_change_master_key(site->store, &change, &call->error);
    if (ok && call->json)
        print_json(json_pack("{so so sb}", "key", json_text(key_path), "old_key",
                             json_text(change.old_kept_as ? change.old_kept_as : ""), "changed",
                             change.resealed));
    if (ok)
        advise(site->store, &change, key_path);
    free(change.old_kept_as);
    return status_of(ok);
}

const struct command master_key_change_command = {
    .name = "master-key change",
    .arguments = "",
    .summary = "Seal the database under a new master key, also while serving",
    .details =
        "The new key replaces master.key, and the old one is kept as master.key.old-N, since\n"
        "older backups need it. A systemd credential is never written: give --to, and install\n"
        "that file as the credential afterwards. After an interruption, run it again.",
    .options =
        (const struct option_spec[]){
            {.name = "to", .value = "FILE", .help = "the new key; it is made if FILE is missing"},
            {.name = "new-data-key",
             .help = "seal every row again, as you should if the old key has leaked"},
            {0},
        },
    .run_on_site = change_key,
};
