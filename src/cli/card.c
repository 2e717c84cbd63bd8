/* Issuing a soft card, and talking to one. */
#include <sys/stat.h>

#include "base/file.h"
#include "base/secret.h"
#include "base/text.h"
#include "cli/audit.h"
#include "cli/factors.h"
#include "cli/output.h"
#include "provision/card_order.h"
#include "provision/change.h"

/* A person and Argon2id are both slow, so this comes before the store is locked. */
static bool prepare_seal(struct invocation *call, struct open_site *site, struct factors *factors,
                         struct card_seal *sealing)
{
    return (!option_value(call, "password-file") && !option_value(call, "template")) ||
           (gather_new_factors(call, factors) &&
            card_seal_create(sealing, factors, &site->rng, &call->error));
}

/* Under hmsi the factors make K itself, and K_0 seals the card in place of Argon2id. */
static bool register_factors(struct open_site *site, const struct subscriber *subscriber,
                             const struct factors *factors, struct card_seal *sealing,
                             struct error *error)
{
    if (subscriber->scheme != SCHEME_HMSI || sealing->header.kind == SEAL_NONE)
        return true;
    if (!factors->has_template)
        return FAIL(error, "hmsi makes its key from a fingerprint too, so it needs --template");
    struct edit edit = {.home = &site->home};
    struct subscriber wanted = *subscriber;
    card_seal_register(sealing, &wanted.keys.k, wanted.imsi, factors, &site->rng);
    const bool ok = edit_save(&edit, &wanted, error);
    edit_finish(&edit);
    wipe(&wanted, sizeof wanted);
    return ok;
}

static bool make_card(struct invocation *call, struct open_site *site, struct imsi imsi,
                      struct card_order *order, struct buffer *text)
{
    struct error *error = &call->error;
    struct factors factors = {0};
    const struct state *state = &site->store->state;
    const struct audit_entry entry = {.action = AUDIT_ISSUE, .identities = &imsi, .count = 1};
    const bool ready = prepare_seal(call, site, &factors, &order->sealing) &&
                       store_refresh(site->store, error) && find_subscriber(state, imsi, error) &&
                       audit_command_line(call, site, &entry) && site_begin(site, error) &&
                       card_order_choose_key(order, state, error);
    const struct subscriber *subscriber = ready ? find_subscriber(state, imsi, error) : NULL;
    const bool ok = subscriber &&
                    register_factors(site, subscriber, &factors, &order->sealing, error) &&
                    card_order_fill(order, &site->home, subscriber, text, error);
    wipe(&factors, sizeof factors);
    wipe(order, sizeof *order);
    return ok;
}

/* The file is on disk before the store says that the card exists, since there is no second one. */
static bool issue_to_file(struct invocation *call, struct open_site *site, struct imsi imsi,
                          struct card_order *order, const char *path, struct buffer *text)
{
    struct error *error = &call->error;
    struct stat status;
    struct draft draft;
    const bool exists = stat(path, &status) == 0;
    if (exists && S_ISREG(status.st_mode) && status.st_size > 0 && !option_value(call, "force"))
        return FAIL(error, "%s already exists; --force replaces it", path);
    const bool ok = draft_open(&draft, path, error) && make_card(call, site, imsi, order, text) &&
                    draft_write(&draft, buffer_span(text), error) &&
                    store_commit(site->store, error) &&
                    draft_publish(&draft, exists ? DRAFT_REPLACE : DRAFT_KEEP_EXISTING, error);
    draft_close(&draft);
    return ok;
}

static enum status issue(struct invocation *call, struct open_site *site)
{
    const char *path = option_value(call, "output");
    struct buffer text = {0};
    struct card_order order = {.suci_key = LOWEST_SUCI_KEY};
    struct imsi imsi;
    if (!path)
        error_set(&call->error, "it needs -o FILE");
    if (!path || !imsi_from_text(&imsi, call->arguments[0], &call->error) ||
        !option_number(call, "suci-key", 0, SUCI_KEY_ID_MAX, &order.suci_key) ||
        !card_order_set_pin(&order, option_value(call, "pin"), &site->rng, &call->error))
        return STATUS_USAGE;
    const bool to_file = strcmp(path, "-") != 0;
    const bool ok = to_file ? issue_to_file(call, site, imsi, &order, path, &text)
                            : make_card(call, site, imsi, &order, &text) &&
                                  store_commit(site->store, &call->error);
    const char *scheme = ok ? scheme_of(state_find(&site->store->state, imsi))->name : NULL;
    if (ok && !to_file)
        print_buffer(&text);
    else if (ok && call->json)
        print_json(json_pack("{so ss}", "file", json_text(path), "scheme", scheme));
    else if (ok)
        say("Wrote the %s card %s. It holds the keys, and changes with every use: keep no copy.",
            scheme, path);
    buffer_free(&text);
    return status_of(ok);
}

const struct command card_issue_command = {
    .name = "card issue",
    .arguments = "IMSI -o FILE",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Write a subscriber's soft card",
    .details =
        "An alias card does not hold its IMSI, and is issued once: a second one needs a new\n"
        "K (`akalias subscriber set IMSI --random-keys`).\n"
        "A password, and a template if there is one, seal the card. Under hmsi it takes both,\n"
        "and they give the subscriber a new K. Each use is written to the audit log.",
    .options =
        (const struct option_spec[]){
            {.name = "output", .value = "FILE", .help = "'-' is standard output", .letter = 'o'},
            {.name = "pin",
             .value = "DIGITS",
             .help = "terminals must give it; the file also gets a PUK"},
            {.name = "suci-key",
             .value = "ID",
             .help = "conceals it in 5G; by default the lowest, 0 for none"},
            FACTOR_OPTIONS,
            {.name = "force", .help = "replace the file if it exists"},
            {0},
        },
    .run_on_site = issue,
};

static enum status identity(struct invocation *call)
{
    struct card_file file;
    bool ok = open_named_card(call, &file);
    struct identity_text active = {{0}};
    if (ok && !card_file_identify(&file, &active))
        ok = FAIL(&call->error, "%s", file.save_error.text);
    const bool conceal = option_value(call, "suci") != NULL;
    struct suci_text suci;
    ok = ok && (!conceal || card_file_conceal(&file, &suci, &call->error));
    const char *shown = conceal ? suci.text : active.text;
    if (ok && call->json)
        print_json(json_pack("{ss}", "identity", shown));
    else if (ok)
        puts(shown);
    card_file_close(&file);
    return status_of(ok);
}

const struct command card_identity_command = {
    .name = "card identity",
    .arguments = "FILE",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Reset a card, and print the identity that it shows",
    .details = "As at power-on: a card that has been offered a new alias takes it up.",
    .options =
        (const struct option_spec[]){
            {.name = "suci", .help = "as a fresh SUCI, the way it is shown in 5G"},
            FACTOR_OPTIONS,
            {0},
        },
    .run = identity,
};

static void print_reply(const struct invocation *call, const struct card_reply *reply, bool refresh)
{
    const struct response *response = &reply->response;
    const struct hex_text res = hex_of(response->res.b, response->res.size);
    const struct hex_text ck = hex_of(response->ck.b, sizeof response->ck.b);
    const struct hex_text ik = hex_of(response->ik.b, sizeof response->ik.b);
    const struct hex_text auts = hex_of(reply->auts.b, sizeof reply->auts.b);
    if (reply->verdict == CARD_ACCEPTED && call->json)
        print_json(json_pack("{ss ss ss ss sb}", "result", "ok", "res", res.text, "ck", ck.text,
                             "ik", ik.text, "refresh", refresh));
    else if (reply->verdict == CARD_ACCEPTED)
        printf("ok %s %s %s\n", res.text, ck.text, ik.text);
    else if (reply->verdict == CARD_SYNC_FAILURE && call->json)
        print_json(json_pack("{ss ss}", "result", "sync", "auts", auts.text));
    else if (reply->verdict == CARD_SYNC_FAILURE)
        printf("sync %s\n", auts.text);
    else
        puts(call->json ? "{\"result\":\"mac\"}" : "mac");
}

static enum status auth(struct invocation *call)
{
    struct error *error = &call->error;
    struct challenge challenge;
    struct card_file file;
    struct card_reply reply;
    if (!hex_from_text(challenge.rand.b, sizeof challenge.rand, call->arguments[1], "RAND",
                       error) ||
        !hex_from_text(challenge.autn.b, sizeof challenge.autn, call->arguments[2], "AUTN", error))
        return STATUS_USAGE;
    bool ok = open_named_card(call, &file);
    if (ok) {
        card_authenticate(&file.card, &challenge, &reply);
        ok = reply.verdict != CARD_STORAGE_FAILURE || FAIL(error, "%s", file.save_error.text);
    }
    if (ok)
        print_reply(call, &reply, file.card.state.wants_refresh);
    wipe(&reply, sizeof reply);
    card_file_close(&file);
    return status_of(ok);
}

const struct command card_auth_command = {
    .name = "card auth",
    .arguments = "FILE RAND AUTN",
    .min_arguments = 3,
    .max_arguments = 3,
    .summary = "Give a card a challenge",
    .details = "It prints `ok RES CK IK`, `sync AUTS` or `mac`, and exits with 0 for all three.\n"
               "The file is updated before anything is printed.",
    .options = factor_options,
    .run = auth,
};
