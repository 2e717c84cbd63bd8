/* The commands that change subscribers. */
#include "base/secret.h"
#include "cli/output.h"
#include "provision/change.h"

#define SETTING_OPTIONS                                                                           \
    {.name = "k", .value = "HEX", .help = "the key K (Ki)"},                                      \
        {.name = "opc", .value = "HEX", .help = "OPc, or TOPc"},                                  \
        {.name = "op", .value = "HEX", .help = "OP or TOP, from which OPc is made"},              \
        {.name = "random-keys", .help = "make K and OPc up, for a card that you will issue"},     \
        {.name = "scheme", .value = "NAME", .help = "plain, alias, or a published one"},          \
        {.name = "algorithm", .value = "NAME", .help = "milenage or tuak"},                       \
        {.name = "amf", .value = "HEX", .help = "usually 8000"},                                  \
        {.name = "sqn", .value = "N", .help = "the last SQN used: decimal, or hex behind 0x"},    \
        {.name = "profile", .value = "NAME", .help = "a profile in akalias.yaml"},                \
        {.name = "msisdn", .value = "DIGITS", .help = "or none"},                                 \
        {.name = "iccid", .value = "DIGITS", .help = "or none"},                                  \
        {.name = "ipv4",                                                                          \
         .value = "ADDRESS",                                                                      \
         .help = "a static address on the default APN, or none"},                                 \
        {.name = "barred", .value = "BOOL", .help = "refuse service, and end its registrations"}, \
        {.name = "reveal",                                                                        \
         .value = "BOOL",                                                                         \
         .help = "send the MSISDN and addresses under an alias too"},                             \
        {.name = "method", .value = "NAME", .help = "for 5G: 5G_AKA or EAP_AKA_PRIME"},           \
        {.name = "res-len", .value = "BYTES", .help = "the length of RES, usually 8"},            \
        {.name = "ind-bits", .value = "N", .help = "the bits of SQN that are IND, usually 5"},    \
    {                                                                                             \
        .name = "iterations", .value = "N", .help = "of Keccak in TUAK, usually 1"                \
    }

static bool read_change(struct invocation *call, const struct config *config, struct change *change)
{
    struct row *row = &change->row;
    *change = (struct change){.row.sqn_base = SQN_DECIMAL,
                              .random_keys = option_value(call, "random-keys") != NULL,
                              .force = option_value(call, "force") != NULL};
    for (size_t i = 0; i < call->option_count; i++) {
        const enum field field = field_of_title(call->options[i].spec->name);
        if (field != FIELD_COUNT)
            row->text[field] = call->options[i].value;
    }
    /* Twelve digits with a 0 in front are how SQNs are written in hex. */
    const char *sqn = row->text[FIELD_SQN];
    if (sqn && strlen(sqn) == SQN_HEX_DIGITS && (sqn[0] == '0' || strpbrk(sqn, "abcdefABCDEF")))
        row->sqn_base = SQN_HEX;
    return change_check(change, config, &call->error);
}

/* Wrong usage is told apart from what the state forbids. */
static enum status save(struct invocation *call, struct edit *edit, struct change *change,
                        struct subscriber *subscriber)
{
    const enum change_result result = change_save(change, edit, subscriber, &call->error);
    return result == CHANGE_MALFORMED ? STATUS_USAGE : status_of(result == CHANGE_MADE);
}

static struct imsi following(struct imsi imsi)
{
    struct imsi_text digits = imsi_format(imsi);
    const size_t length = strlen(digits.text);
    for (size_t at = length; at-- > 0; digits.text[at] = '0')
        if (digits.text[at]++ != '9')
            return imsi_parse(digits.text, length);
    return (struct imsi){0};
}

static enum status add_range(struct invocation *call, struct edit *edit, struct change *change,
                             struct imsi imsi, uint64_t count)
{
    enum status status = STATUS_OK;
    for (; status == STATUS_OK && count > 0; count--, imsi = following(imsi)) {
        struct subscriber subscriber = subscriber_defaults();
        subscriber.imsi = imsi;
        if (!imsi.packed)
            return status_of(FAIL(&call->error, "the range runs past the last IMSI"));
        if (state_find(edit->home->context.state, imsi))
            return status_of(FAIL(&call->error, "%s is already here; see `akalias subscriber set`",
                                  imsi_format(imsi).text));
        status = save(call, edit, change, &subscriber);
        wipe(&subscriber, sizeof subscriber);
    }
    return status;
}

static enum status finish(struct invocation *call, struct open_site *site, struct edit *edit,
                          enum status status, const char *verb, size_t count)
{
    edit_finish(edit);
    if (status != STATUS_OK)
        return status;
    if (!store_commit(site->store, &call->error))
        return STATUS_FAILED;
    if (call->json)
        print_json(json_pack("{sI sI}", verb, (json_int_t)count, "cancellations",
                             (json_int_t)edit->cancellations));
    else if (edit->cancellations > 0)
        printf("%zu subscriber%s %s, and %u registration%s cancelled\n", count, plural(count), verb,
               edit->cancellations, plural(edit->cancellations));
    else
        printf("%zu subscriber%s %s\n", count, plural(count), verb);
    return STATUS_OK;
}

static enum status add(struct invocation *call, struct open_site *site)
{
    struct edit edit = {.home = &site->home};
    struct change change;
    struct imsi first;
    uint64_t count = 1;
    if (!imsi_from_text(&first, call->arguments[0], &call->error) ||
        !read_change(call, &site->config, &change) ||
        !option_number(call, "count", 1, 10000000, &count))
        return STATUS_USAGE;
    if (!change.random_keys && (count > 1 || !row_has(&change.row, FIELD_K))) {
        error_set(&call->error, count > 1 ? "--count needs --random-keys"
                                          : "it needs --k with --opc or --op, or --random-keys");
        return STATUS_USAGE;
    }
    if (!site_begin(site, &call->error))
        return STATUS_FAILED;
    return finish(call, site, &edit, add_range(call, &edit, &change, first, count), "added", count);
}

const struct command subscriber_add_command = {
    .name = "subscriber add",
    .arguments = "IMSI",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Add a subscriber, or a range of them",
    .details =
        "Other users of this machine can see a command line, so prefer `akalias import` for\n"
        "real keys. OP given as OPc, or the reverse, shows only as a MAC failure on the phone.",
    .options =
        (const struct option_spec[]){
            SETTING_OPTIONS,
            {.name = "count", .value = "N", .help = "this many IMSIs in a row"},
            {0},
        },
    .run_on_site = add,
};

enum action { ACTION_SET, ACTION_REMOVE, ACTION_DETACH };

static enum status act_on(struct invocation *call, struct edit *edit, enum action action,
                          struct change *change, const char *argument)
{
    struct imsi imsi;
    if (!imsi_from_text(&imsi, argument, &call->error))
        return STATUS_USAGE;
    const struct subscriber *known = find_subscriber(edit->home->context.state, imsi, &call->error);
    if (!known)
        return STATUS_FAILED;
    if (action != ACTION_SET) {
        (action == ACTION_REMOVE ? edit_remove : edit_detach)(edit, known);
        return STATUS_OK;
    }
    struct subscriber changed = *known;
    const enum status status = save(call, edit, change, &changed);
    wipe(&changed, sizeof changed);
    return status;
}

static enum status act_on_all(struct invocation *call, struct open_site *site, enum action action,
                              const char *verb)
{
    struct edit edit = {.home = &site->home};
    struct change change;
    if (!read_change(call, &site->config, &change))
        return STATUS_USAGE;
    enum status status = status_of(site_begin(site, &call->error));
    for (size_t i = 0; status == STATUS_OK && i < call->argument_count; i++)
        status = act_on(call, &edit, action, &change, call->arguments[i]);
    return finish(call, site, &edit, status, verb, call->argument_count);
}

static enum status set(struct invocation *call, struct open_site *site)
{
    bool any = option_value(call, "random-keys") != NULL;
    for (size_t i = 0; i < call->option_count; i++)
        any |= field_of_title(call->options[i].spec->name) != FIELD_COUNT;
    if (any)
        return act_on_all(call, site, ACTION_SET, "changed");
    error_set(&call->error, "name at least one setting");
    return STATUS_USAGE;
}

const struct command subscriber_set_command = {
    .name = "subscriber set",
    .arguments = "IMSI...",
    .min_arguments = 1,
    .max_arguments = ANY_COUNT,
    .summary = "Change subscribers' settings",
    .details = "Whatever is not named stays, the SQN included. A new K or scheme ends the old\n"
               "card's aliases and registrations; to replace a lost alias card, use --random-keys\n"
               "and then `akalias card issue`. A new profile applies from the next attach, which\n"
               "`akalias subscriber detach` brings about.",
    .options =
        (const struct option_spec[]){
            SETTING_OPTIONS,
            {.name = "force", .help = "allow a lower SQN"},
            {0},
        },
    .run_on_site = set,
};

static enum status remove_all(struct invocation *call, struct open_site *site)
{
    return act_on_all(call, site, ACTION_REMOVE, "removed");
}

const struct command subscriber_remove_command = {
    .name = "subscriber remove",
    .arguments = "IMSI...",
    .min_arguments = 1,
    .max_arguments = ANY_COUNT,
    .summary = "Remove subscribers and their keys",
    .details =
        "Their aliases end, and their MMEs get a Cancel-Location. The ledger keeps who held\n"
        "which alias. To keep the keys, use `akalias subscriber set --barred true`.",
    .run_on_site = remove_all,
};

static enum status detach(struct invocation *call, struct open_site *site)
{
    return act_on_all(call, site, ACTION_DETACH, "detached");
}

const struct command subscriber_detach_command = {
    .name = "subscriber detach",
    .arguments = "IMSI...",
    .min_arguments = 1,
    .max_arguments = ANY_COUNT,
    .summary = "End subscribers' registrations",
    .details = "Their MMEs get a Cancel-Location that asks the phone to attach again. All aliases\n"
               "of a subscriber are cancelled together, which lets an MME link them.",
    .run_on_site = detach,
};
