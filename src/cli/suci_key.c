/* Adding, listing and removing the home network's keys for concealed identities. */
#include "base/secret.h"
#include "base/text.h"
#include "cli/output.h"
#include "home/suci_keys.h"
#include "provision/suci_key_file.h"

static json_t *key_as_json(unsigned id, const struct suci_key *key)
{
    return json_pack("{si ss ss}", "id", (int)id, "profile", suci_profile_name(key), "public",
                     hex_of(key->public_key, suci_public_size(key)).text);
}

static void print_key(unsigned id, const struct suci_key *key)
{
    printf("%-3u %s  %s\n", id, suci_profile_name(key),
           hex_of(key->public_key, suci_public_size(key)).text);
}

/* An id of 0 becomes the lowest free one. */
static bool store_key(struct open_site *site, unsigned *id, const struct suci_key *key,
                      struct error *error)
{
    struct state *state = &site->store->state;
    if (!site_begin(site, error))
        return false;
    if (suci_key_find(state, *id))
        return FAIL(error, "there is already a key %u; `akalias suci-key remove %u` frees the id",
                    *id, *id);
    while (*id == 0 || suci_key_find(state, *id))
        ++*id;
    if (*id > SUCI_KEY_ID_MAX)
        return FAIL(error, "all %d key ids are taken", SUCI_KEY_ID_MAX);
    state_put_text(state, TEXT_SUCI_KEY, *id, (struct span){(const uint8_t *)key, sizeof *key});
    return store_commit(site->store, error);
}

static enum status add(struct invocation *call, struct open_site *site)
{
    const char *name = option_value(call, "profile");
    const uint8_t profile = name ? suci_profile_of_name(name) : 0;
    const char *path = call->argument_count ? call->arguments[0] : NULL;
    uint64_t wanted = 0;
    struct suci_key key;
    if (!option_number(call, "id", 1, SUCI_KEY_ID_MAX, &wanted))
        return STATUS_USAGE;
    if (name && !profile) {
        error_set(&call->error, "--profile must be A or B");
        return STATUS_USAGE;
    }
    /* Messages name the file, and must not repeat a key that was typed in its place. */
    if (path && strspn(path, "0123456789abcdefABCDEFx:") >= 2 * sizeof key.private_key) {
        error_set(&call->error, "a key goes in a file, or on standard input with '-'");
        return STATUS_USAGE;
    }
    if (!path)
        suci_key_generate(&key, profile ? (enum suci_profile)profile : SUCI_PROFILE_A);
    unsigned id = (unsigned)wanted;
    const bool ok = (!path || suci_key_file_read(&key, path, profile, &call->error)) &&
                    store_key(site, &id, &key, &call->error);
    if (ok && call->json)
        print_json(key_as_json(id, &key));
    else if (ok)
        print_key(id, &key);
    wipe(&key, sizeof key);
    return status_of(ok);
}

const struct command suci_key_add_command = {
    .name = "suci-key add",
    .arguments = "[FILE]",
    .max_arguments = 1,
    .summary = "Make or import a key for concealed identities",
    .details =
        "With no FILE, the key is fresh. FILE is a private key in PEM, as Open5GS keeps it, or\n"
        "64 hex digits, which need --profile; '-' is standard input. For SIMs that already\n"
        "hold the public key, give the --id that they use. It prints the public key.",
    .options =
        (const struct option_spec[]){
            {.name = "profile", .value = "A|B", .help = "X25519 (the default) or P-256"},
            {.name = "id", .value = "N", .help = "1 to 255; by default the lowest free one"},
            {0},
        },
    .run_on_site = add,
};

static enum status list(struct invocation *call, struct open_site *site)
{
    if (!store_refresh(site->store, &call->error))
        return STATUS_FAILED;
    json_t *all = call->json ? json_array() : NULL;
    for (unsigned id = 1; id <= SUCI_KEY_ID_MAX; id++) {
        const struct suci_key *key = suci_key_find(&site->store->state, id);
        if (key && all)
            json_array_append_new(all, key_as_json(id, key));
        else if (key)
            print_key(id, key);
    }
    if (all)
        print_json(all);
    return STATUS_OK;
}

const struct command suci_key_list_command = {
    .name = "suci-key list",
    .arguments = "",
    .summary = "List the home network's public keys for concealed identities",
    .details = "Each line has the key's id, its profile (A is X25519, B is P-256) and the key.",
    .run_on_site = list,
};

static enum status remove_key(struct invocation *call, struct open_site *site)
{
    struct state *state = &site->store->state;
    uint64_t number = 0;
    if (!number_parse(&number, call->arguments[0], 10, SUCI_KEY_ID_MAX) || number == 0) {
        error_set(&call->error, "ID must be a number from 1 to %d", SUCI_KEY_ID_MAX);
        return STATUS_USAGE;
    }
    const unsigned id = (unsigned)number;
    if (!site_begin(site, &call->error))
        return STATUS_FAILED;
    if (!suci_key_find(state, id))
        return status_of(FAIL(&call->error, "there is no SUCI key %u", id));
    state_put_text(state, TEXT_SUCI_KEY, id, span_of_text(""));
    if (!store_commit(site->store, &call->error))
        return STATUS_FAILED;
    if (call->json)
        print_json(json_pack("{si}", "removed", (int)id));
    else
        say("Removed key %u.", id);
    return STATUS_OK;
}

const struct command suci_key_remove_command = {
    .name = "suci-key remove",
    .arguments = "ID",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Remove a key for concealed identities",
    .details = "Cards that conceal their identity under it can no longer register in 5G.",
    .run_on_site = remove_key,
};
