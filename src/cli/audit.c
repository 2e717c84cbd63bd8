#include "cli/audit.h"

#include <inttypes.h>
#include <pwd.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/text.h"
#include "cli/output.h"
#include "store/audit.h"

/* Each part is read in a transaction of its own, and an entry can have millions of aliases. */
enum { ENTRIES_PER_PART = 256 };

struct unix_user unix_user(void)
{
    struct unix_user user = {.sudo_user = getenv("SUDO_USER")};
    const struct passwd *account = getpwuid(getuid());
    if (account)
        snprintf(user.name, sizeof user.name, "%s", account->pw_name);
    else
        snprintf(user.name, sizeof user.name, "%u", (unsigned)getuid());
    return user;
}

bool audit_command_line(struct invocation *call, struct open_site *site,
                        const struct audit_entry *what)
{
    const struct unix_user user = unix_user();
    struct audit_entry entry = *what;
    entry.time = clock_now();
    entry.asker = (struct asker){.user = user.name, .sudo_user = user.sudo_user};
    return audit_record(site->store, &entry, &call->error);
}

static bool asks_about_a_time(const struct audit_entry *entry)
{
    return entry->action == AUDIT_RESOLVE && entry->at != LEDGER_LAST;
}

static void print_as_json(int64_t number, const struct audit_entry *entry)
{
    const struct asker *asker = &entry->asker;
    json_t *json =
        json_pack("{sI ss ss so so so so so}", "number", (json_int_t)number, "time",
                  time_format(entry->time).text, "action", audit_action_name(entry->action),
                  "token", json_text(asker->token), "address", json_text(asker->address), "user",
                  json_text(asker->user), "sudo_user", json_text(asker->sudo_user), "reason",
                  json_text(asker->reason));
    json_t *identities = json_array();
    for (size_t i = 0; i < entry->count; i++)
        json_array_append_new(identities, json_string(imsi_format(entry->identities[i]).text));
    if (entry->action == AUDIT_ISSUE)
        json_object_set(json, "imsi", json_array_get(identities, 0));
    if (entry->action == AUDIT_RESOLVE) {
        json_object_set_new(json, "at",
                            json_text(asks_about_a_time(entry) ? time_format(entry->at).text : ""));
        json_object_set(json, "aliases", identities);
    }
    json_decref(identities);
    print_json(json);
}

/* In quotes and escaped, so that no text can pass for a part of the line, or for another line. */
static void write_quoted(struct buffer *line, const char *title, const char *text)
{
    if (!*text)
        return;
    json_t *json = json_text(text);
    char *quoted = json_dumps(json, JSON_ENCODE_ANY);
    write_format(line, " %s %s", title, quoted);
    free(quoted);
    json_decref(json);
}

static void print_as_text(int64_t number, const struct audit_entry *entry)
{
    const struct asker *asker = &entry->asker;
    struct buffer line = {0};
    write_format(&line, "%" PRId64 " %s", number, time_format(entry->time).text);
    write_quoted(&line, "token", asker->token);
    write_quoted(&line, "from", asker->address);
    write_quoted(&line, "user", asker->user);
    write_quoted(&line, "sudo", asker->sudo_user);
    write_quoted(&line, "reason", asker->reason);
    write_format(&line, ": %s", audit_action_name(entry->action));
    for (size_t i = 0; i < entry->count; i++)
        write_format(&line, " %s", imsi_format(entry->identities[i]).text);
    if (asks_about_a_time(entry))
        write_format(&line, " at %s", time_format(entry->at).text);
    text_make_printable((char *)line.data);
    puts((const char *)line.data);
    buffer_free(&line);
}

struct part {
    uint64_t next; /* number */
    struct buffer entries;
};

static bool keep(void *context, int64_t number, struct span bytes, struct error *error)
{
    struct part *part = context;
    (void)error;
    write_be(&part->entries, 8, (uint64_t)number);
    write_be(&part->entries, 8, bytes.size);
    write_span(&part->entries, bytes);
    part->next = (uint64_t)number + 1;
    return true;
}

/* Outside the transaction, which a pager would otherwise keep open. */
static bool print_part(struct invocation *call, const struct part *part)
{
    struct buffer room = {0};
    struct audit_entry entry;
    bool ok = true;
    for (struct reader in = reader_of(buffer_span(&part->entries)); ok && in.left > 0;) {
        const int64_t number = (int64_t)read_u64(&in);
        ok = audit_entry_read(&entry, &room, read_span(&in, read_u64(&in))) ||
             FAIL(&call->error, "only a newer akalias can read entry %" PRId64, number);
        if (ok)
            (call->json ? print_as_json : print_as_text)(number, &entry);
    }
    buffer_free(&room);
    return ok;
}

static enum status audit(struct invocation *call, struct open_site *site)
{
    struct part part = {.next = 1};
    if (!option_number(call, "from", 1, INT64_MAX / 2, &part.next))
        return STATUS_USAGE;
    bool ok = true;
    do {
        part.entries.size = 0;
        ok = audit_read(site->store, part.next, ENTRIES_PER_PART, keep, &part, &call->error) &&
             print_part(call, &part);
    } while (ok && part.entries.size > 0 && !ferror(stdout));
    buffer_free(&part.entries);
    return status_of(ok);
}

const struct command audit_command = {
    .name = "audit",
    .arguments = "",
    .summary = "Print who resolved aliases or took keys, and when",
    .details = "One entry a line, oldest first; with --json, one object a line. It has every\n"
               "resolve, issue of a card and export of aliases, by command or through the admin\n"
               "API. It says what was asked, and never the answer.",
    .options =
        (const struct option_spec[]){
            {.name = "from", .value = "NUMBER", .help = "start at this entry"},
            {0},
        },
    .run_on_site = audit,
};
