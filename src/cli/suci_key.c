#include "aka/suci_key.h"

#include "base/text.h"
#include "cli/output.h"

static enum status list(struct invocation *call, struct open_site *site)
{
    const struct texts *keys = &site->store->state.texts[TEXT_SUCI_KEY];
    if (!store_refresh(site->store, &call->error))
        return STATUS_FAILED;
    json_t *all = json_array();
    for (uint32_t id = 1; id <= keys->last; id++) {
        const struct span stored = texts_get(keys, id);
        if (stored.size != sizeof(struct suci_key))
            continue;
        const struct suci_key *key = (const struct suci_key *)stored.data;
        const char *profile = key->profile == SUCI_PROFILE_A ? "A" : "B";
        const struct hex_text public_key = hex_of(key->public_key, suci_public_size(key));
        json_array_append_new(all, json_pack("{si ss ss}", "id", (int)id, "profile", profile,
                                             "public", public_key.text));
        if (!call->json)
            printf("%-3u %s  %s\n", id, profile, public_key.text);
    }
    if (call->json)
        print_json(json_incref(all));
    json_decref(all);
    return STATUS_OK;
}

const struct command suci_key_list_command = {
    .name = "suci-key list",
    .arguments = "",
    .summary = "List the home network's public keys for concealed identities",
    .details = "Each line has the key's id, its profile (A is X25519, B is P-256) and the key.",
    .run_on_site = list,
};
