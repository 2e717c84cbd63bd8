#include "lab/message.h"

#include <assert.h>

#include "base/memory.h"
#include "base/text.h"

enum { IMSI_BITS = 4 * IMSI_MAX_DIGITS };

static size_t field_size(const struct message_field *field)
{
    return (field->bits + 7) / 8;
}

struct message message_new(enum message_kind kind, const char *name, enum party from, enum party to)
{
    return (struct message){.kind = kind, .name = name, .from = from, .to = to, .copies = 1};
}

static struct message_field *add_field(struct message *message, const char *name, unsigned bits)
{
    assert(message->field_count < MESSAGE_MAX_FIELDS && bits <= 8 * FIELD_MAX_BYTES);
    struct message_field *field = &message->fields[message->field_count++];
    *field = (struct message_field){.name = name, .bits = bits};
    return field;
}

void message_put(struct message *message, const char *name, struct span bytes)
{
    memcpy(add_field(message, name, 8 * (unsigned)bytes.size)->bytes, bytes.data, bytes.size);
}

void message_put_number(struct message *message, const char *name, unsigned bits, uint64_t number)
{
    struct message_field *field = add_field(message, name, bits);
    store_be(field->bytes, field_size(field),
             bits < 64 ? number & ((UINT64_C(1) << bits) - 1) : number);
}

void message_put_imsi(struct message *message, const char *name, struct imsi imsi)
{
    message_put_number(message, name, IMSI_BITS, imsi.packed);
}

void message_put_all(struct message *message, const struct message *source)
{
    for (size_t i = 0; i < source->field_count; i++)
        *add_field(message, "", 0) = source->fields[i];
}

const struct message_field *message_find(const struct message *message, const char *name)
{
    for (size_t i = 0; i < message->field_count; i++)
        if (strcmp(message->fields[i].name, name) == 0)
            return &message->fields[i];
    return NULL;
}

void message_get(const struct message *message, const char *name, uint8_t *bytes, size_t size)
{
    const struct message_field *field = message_find(message, name);
    memset(bytes, 0, size);
    if (field && field_size(field) == size)
        memcpy(bytes, field->bytes, size);
}

uint64_t message_number(const struct message *message, const char *name)
{
    const struct message_field *field = message_find(message, name);
    return field ? load_be(field->bytes, field_size(field)) : 0;
}

struct imsi field_imsi(const struct message_field *field)
{
    if (!field || field->bits != IMSI_BITS)
        return (struct imsi){0};
    return (struct imsi){UINT64_C(1) << IMSI_BITS | load_be(field->bytes, 8)};
}

unsigned message_bits(const struct message *message)
{
    unsigned bits = 0;
    for (size_t i = 0; i < message->field_count; i++)
        bits += message->fields[i].bits;
    return bits * message->copies;
}

void trace_add(struct trace *trace, const struct message *message)
{
    if (trace->count == trace->capacity) {
        trace->capacity = 2 * trace->capacity + 32;
        trace->messages = or_abort(realloc(trace->messages, trace->capacity * sizeof *message));
    }
    trace->messages[trace->count++] = *message;
}

void trace_free(struct trace *trace)
{
    free(trace->messages);
    *trace = (struct trace){0};
}

void message_write_text(struct buffer *out, const struct message *message)
{
    static const char *const parties[PARTY_COUNT] = {"card", "serving", "home", "AUSF", "attacker"};
    if (message->kind == MESSAGE_NOTE)
        write_format(out, "%s %s", parties[message->from], message->name);
    else
        write_format(out, "%s -> %s: %s (%u bits)", parties[message->from], parties[message->to],
                     message->name, message_bits(message));
    for (size_t i = 0; i < message->field_count; i++) {
        const struct message_field *field = &message->fields[i];
        const struct hex_text hex = hex_of(field->bytes, field_size(field));
        const size_t padding = 2 * field_size(field) - (field->bits + 3) / 4;
        write_format(out, " %s=%s", field->name, hex.text + padding);
    }
}

json_t *trace_to_json(const struct trace *trace, size_t first)
{
    json_t *lines = or_abort(json_array());
    struct buffer line = {0};
    for (size_t i = first; i < trace->count; i++) {
        line.size = 0;
        message_write_text(&line, &trace->messages[i]);
        json_array_append_new(lines, json_stringn((const char *)line.data, line.size));
    }
    buffer_free(&line);
    return lines;
}
