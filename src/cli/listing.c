/* The commands that print subscribers: export, subscriber list and subscriber show. */
#include "base/memory.h"
#include "cli/audit.h"
#include "cli/output.h"
#include "home/registrations.h"
#include "provision/change.h"
#include "provision/export.h"

struct ordered {
    struct imsi imsi;
    uint32_t slot;
};

static int by_imsi(const void *a, const void *b)
{
    const uint64_t first = ((const struct ordered *)a)->imsi.packed;
    const uint64_t second = ((const struct ordered *)b)->imsi.packed;
    return (first > second) - (first < second);
}

typedef void line_writer(struct buffer *out, const struct state *state,
                         const struct subscriber *subscriber, enum export_detail detail);

static void print_all(const struct state *state, line_writer *write, enum export_detail detail,
                      const char *between)
{
    struct ordered *order = allocate(state->slot_by_imsi.count, sizeof *order);
    struct buffer out = {0};
    size_t count = 0;
    for (uint32_t slot = 0; slot < state->slot_count; slot++)
        if (state_slot(state, slot))
            order[count++] = (struct ordered){state_slot(state, slot)->imsi, slot};
    qsort(order, count, sizeof *order, by_imsi);
    for (size_t i = 0; i < count && !ferror(stdout); i++) {
        write_span(&out, span_of_text(i ? between : ""));
        write(&out, state, state_slot(state, order[i].slot), detail);
        print_buffer(&out);
    }
    buffer_free(&out);
    free(order);
}

static void write_object(struct buffer *out, const struct state *state,
                         const struct subscriber *subscriber, enum export_detail detail)
{
    write_span(out, span_of_text("{"));
    export_json_members(out, state, subscriber, detail);
    write_span(out, span_of_text("}\n"));
}

/* Keys let their holder follow a card through its aliases, and the current ones are printed. */
static bool audit_export(struct invocation *call, struct open_site *site)
{
    const struct state *state = &site->store->state;
    for (uint32_t slot = 0; slot < state->slot_count; slot++)
        if (state_slot(state, slot) && subscriber_hides_imsi(state_slot(state, slot)))
            return audit_command_line(call, site, &(struct audit_entry){.action = AUDIT_EXPORT});
    return true;
}

static enum status export(struct invocation *call, struct open_site *site) {
    const enum export_detail detail = option_value(call, "with-keys") ? WITH_KEYS : WITHOUT_KEYS;
    struct buffer titles = {0};
    if (!store_refresh(site->store, &call->error)) return STATUS_FAILED;
    if (detail == WITH_KEYS && !audit_export(call, site)) return STATUS_FAILED;
    if (!call->json) export_csv_titles(&titles, detail);
    print_buffer(&titles);
    buffer_free(&titles);
    print_all(&site->store->state, call->json ? write_object : export_csv_row, detail, "");
    return STATUS_OK;
}

const struct command export_command = {
    .name = "export",
    .arguments = "",
    .summary = "Print every subscriber as CSV or JSON",
    .details =
        "With --json, one object a line. `sqn` is the last one used. With --with-keys the\n"
        "output has all that `akalias import` needs to serve the same cards elsewhere, in\n"
        "clear: their keys, and the aliases that they hold now. If there are subscribers with\n"
        "aliases, that is written to the audit log.",
    .options =
        (const struct option_spec[]){{.name = "with-keys", .help = "include the secrets"}, {0}},
    .run_on_site = export,
};

static void write_summary(struct buffer *out, const struct state *state,
                          const struct subscriber *subscriber, enum export_detail detail)
{
    const char *profile =
        (const char *)texts_get(&state->texts[TEXT_PROFILE], subscriber->profile).data;
    write_format(out, "%-15s  %-7s  ", imsi_format(subscriber->imsi).text,
                 scheme_of(subscriber)->name);
    export_value(out, state, subscriber, FIELD_SQN, detail);
    write_format(out, "  %-15s  %s%s\n",
                 subscriber->msisdn.packed ? imsi_format(subscriber->msisdn).text : "-",
                 *profile == '{' ? "(imported)"
                 : *profile      ? profile
                                 : "default",
                 subscriber->barred ? "  barred" : "");
}

static enum status list(struct invocation *call, struct open_site *site)
{
    const struct state *state = &site->store->state;
    if (!store_refresh(site->store, &call->error))
        return STATUS_FAILED;
    if (call->json) {
        putchar('[');
        print_all(state, write_object, WITHOUT_KEYS, ",");
        puts("]");
    } else if (state->slot_by_imsi.count == 0) {
        say("There are no subscribers yet: see `akalias import --help`.");
    } else {
        printf("%-15s  %-7s  %-14s  %-15s  %s\n", "IMSI", "SCHEME", "SQN", "MSISDN", "PROFILE");
        print_all(state, write_summary, WITHOUT_KEYS, "");
    }
    return STATUS_OK;
}

const struct command subscriber_list_command = {
    .name = "subscriber list",
    .arguments = "",
    .summary = "List the subscribers",
    .details = "One a line, by IMSI, without keys. With --json, an array.",
    .run_on_site = list,
};

/* Under an alias, only the current one's: the others are the ledger's business. */
static struct node_name serving_mme(const struct state *state, const struct subscriber *subscriber)
{
    const struct imsi identity =
        scheme_of(subscriber)->uses_pool ? subscriber->holds.current : subscriber->imsi;
    struct node_name name = {.host = ""};
    struct route route;
    if (identity.packed && registration_find(state, identity, DOMAIN_MME, &route))
        node_name(&name, state, route.node);
    return name;
}

static void write_details(struct buffer *out, const struct state *state,
                          const struct subscriber *subscriber)
{
    for (enum field field = 0; field < FIELD_COUNT; field++) {
        const size_t start = out->size;
        write_format(out, "%-11s", field_names[field]);
        if (export_value(out, state, subscriber, field, WITHOUT_KEYS))
            write_format(out, "\n");
        else
            out->size = start;
    }
}

static enum status show(struct invocation *call, struct open_site *site)
{
    const struct state *state = &site->store->state;
    struct buffer out = {0};
    struct imsi imsi;
    if (!imsi_from_text(&imsi, call->arguments[0], &call->error))
        return STATUS_USAGE;
    const struct subscriber *subscriber = store_refresh(site->store, &call->error)
                                              ? find_subscriber(state, imsi, &call->error)
                                              : NULL;
    if (!subscriber)
        return STATUS_FAILED;
    const struct node_name mme = serving_mme(state, subscriber);
    if (call->json) {
        write_format(&out, "{");
        export_json_members(&out, state, subscriber, WITHOUT_KEYS);
        write_format(&out, *mme.host ? ",\"mme\":\"%s\"}\n" : "%s}\n", mme.host);
    } else {
        write_details(&out, state, subscriber);
        write_format(&out, "%-11s%s\n", "mme", *mme.host ? mme.host : "none");
    }
    print_buffer(&out);
    buffer_free(&out);
    return STATUS_OK;
}

const struct command subscriber_show_command = {
    .name = "subscriber show",
    .arguments = "IMSI",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Show a subscriber's settings, and where it is registered",
    .details = "It shows neither keys nor aliases, and is not audited. But the SQN moves when the\n"
               "card attaches, so one who also watches the network can tell which alias is its.",
    .run_on_site = show,
};
