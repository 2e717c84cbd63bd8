#include "provision/audit_entry.h"

#include "store/audit.h"

const char *audit_action_name(enum audit_action action)
{
    static const char *const names[AUDIT_ACTION_COUNT] = {"resolve", "issue", "export"};
    return names[action];
}

bool audit_reason_check(const char *reason, struct error *error)
{
    return strlen(reason) <= AUDIT_TEXT_MAX ||
           FAIL(error, "--reason may have %d bytes", AUDIT_TEXT_MAX);
}

static void write_text(struct buffer *out, const char *text)
{
    const size_t length = text ? strnlen(text, AUDIT_TEXT_MAX) : 0;
    write_be(out, 1, length);
    write_bytes(out, text, length);
    write_be(out, 1, 0);
}

static const char *read_ended_text(struct reader *in)
{
    const struct span text = read_span(in, read_u8(in) + 1U);
    if (text.size > 0 && text.data[text.size - 1] == 0)
        return (const char *)text.data;
    in->overrun = true;
    return "";
}

bool audit_record(struct store *store, const struct audit_entry *entry, struct error *error)
{
    const struct asker *asker = &entry->asker;
    const char *const texts[] = {asker->token, asker->address, asker->user, asker->sudo_user,
                                 asker->reason};
    struct buffer out = {0};
    write_be(&out, 1, AUDIT_FORMAT);
    write_be(&out, 1, entry->action);
    write_be(&out, 8, (uint64_t)entry->time);
    write_be(&out, 8, (uint64_t)entry->at);
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        write_text(&out, texts[i]);
    for (size_t i = 0; i < entry->count; i++)
        write_be(&out, 8, entry->identities[i].packed);
    const struct span bytes = buffer_span(&out);
    const bool ok = audit_append(store, &bytes, 1, error);
    buffer_free(&out);
    return ok || FAIL_AT(error, "the audit log cannot be written");
}

bool audit_entry_read(struct audit_entry *entry, struct buffer *room, struct span bytes)
{
    struct asker *asker = &entry->asker;
    const char **const texts[] = {&asker->token, &asker->address, &asker->user, &asker->sudo_user,
                                  &asker->reason};
    struct reader in = reader_of(bytes);
    const uint8_t format = read_u8(&in);
    const uint8_t action = read_u8(&in);
    if (format != AUDIT_FORMAT || action >= AUDIT_ACTION_COUNT)
        return false;
    entry->action = (enum audit_action)action;
    entry->time = (int64_t)read_u64(&in);
    entry->at = (int64_t)read_u64(&in);
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        *texts[i] = read_ended_text(&in);
    entry->count = in.left / 8;
    struct imsi *identities =
        (struct imsi *)buffer_reserve(room, entry->count * sizeof *identities);
    for (size_t i = 0; i < entry->count; i++)
        identities[i].packed = read_u64(&in);
    entry->identities = identities;
    return reader_ended_cleanly(&in);
}
