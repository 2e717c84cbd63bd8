/* Putting a card file under a password and a fingerprint, and taking it out again. */
#include "base/secret.h"
#include "cli/factors.h"
#include "cli/output.h"

static void report(const struct invocation *call, const struct seal_header *header)
{
    const char *path = call->arguments[0];
    if (call->json)
        print_json(json_pack("{so sb sb}", "file", json_text(path), "password",
                             header->kind != SEAL_NONE, "template", header->has_helper));
    else if (header->kind == SEAL_NONE)
        say("Unsealed %s. It now holds the keys in clear.", path);
    else
        say("Sealed %s. Nothing opens it without the password%s.", path,
            header->has_helper ? " and the finger" : "");
}

/* So that nobody types a password twice for a card that cannot take it. */
static bool can_be_sealed(const char *path, struct error *error)
{
    struct card_file file;
    if (card_file_peek(path).kind != SEAL_NONE)
        return FAIL(error, "%s is already sealed; `akalias card unseal` comes first", path);
    const bool ok = card_file_open(&file, path, &(struct keyring){0}, error);
    card_file_close(&file);
    return ok;
}

static enum status seal_card(struct invocation *call)
{
    const char *path = call->arguments[0];
    struct error *error = &call->error;
    struct factors factors;
    struct card_seal sealing;
    struct card_file file = {.lock = -1};
    struct rng rng = {0};
    const bool ok = can_be_sealed(path, error) && gather_new_factors(call, &factors) &&
                    card_seal_create(&sealing, &factors, &rng, error) &&
                    card_file_open(&file, path, &(struct keyring){0}, error) &&
                    card_file_set_seal(&file, &sealing, error);
    if (ok)
        report(call, &sealing.header);
    card_file_close(&file);
    wipe(&factors, sizeof factors);
    wipe(&sealing, sizeof sealing);
    return status_of(ok);
}

const struct command card_seal_command = {
    .name = "card seal",
    .arguments = "FILE",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Protect a card file with a password, and perhaps a fingerprint",
    .details =
        "The file is encrypted in place, under a key from Argon2id. Every command that opens\n"
        "it then takes the same options. With no --password-file, they ask on the terminal.",
    .options = factor_options,
    .run = seal_card,
};

static enum status unseal_card(struct invocation *call)
{
    static const struct card_seal none;
    struct card_file file;
    const bool ok = open_named_card(call, &file) &&
                    (file.sealing.header.kind != SEAL_NONE ||
                     FAIL(&call->error, "%s is not sealed", call->arguments[0])) &&
                    card_file_set_seal(&file, &none, &call->error);
    if (ok)
        report(call, &none.header);
    card_file_close(&file);
    return status_of(ok);
}

const struct command card_unseal_command = {
    .name = "card unseal",
    .arguments = "FILE",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Take a card file's password and fingerprint off",
    .details = "The file then holds its keys in clear.",
    .options = factor_options,
    .run = unseal_card,
};
