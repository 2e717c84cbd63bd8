#include "proto/gsup/ipa.h"

#include "base/reader.h"

enum { TAG_SERIAL_NUMBER = 0, TAG_UNIT_NAME = 1, TAG_UNIT_ID = 8 };

size_t ipa_read(struct ipa_frame *frame, struct span bytes)
{
    struct reader reader = reader_of(bytes);
    const size_t size = read_u16(&reader);
    frame->stream = read_u8(&reader);
    frame->kind = size ? read_u8(&reader) : -1;
    frame->body = read_span(&reader, size ? size - 1 : 0);
    return reader.overrun ? 0 : IPA_HEADER_SIZE + size;
}

size_t ipa_begin(struct buffer *out, enum ipa_stream stream, uint8_t kind)
{
    const size_t start = out->size;
    write_be(out, IPA_HEADER_SIZE + 1, (uint64_t)stream << 8 | kind);
    return start;
}

void ipa_end(const struct buffer *out, size_t start)
{
    store_be(out->data + start, 2, out->size - start - IPA_HEADER_SIZE);
}

void ipa_write_control(struct buffer *out, enum ipa_control kind)
{
    ipa_end(out, ipa_begin(out, IPA_STREAM_CONTROL, (uint8_t)kind));
}

void ipa_write_id_request(struct buffer *out)
{
    static const uint8_t wanted[] = {1, TAG_UNIT_ID, 1, TAG_UNIT_NAME, 1, TAG_SERIAL_NUMBER};
    const size_t start = ipa_begin(out, IPA_STREAM_CONTROL, IPA_ID_GET);
    write_span(out, SPAN_OF(wanted));
    ipa_end(out, start);
}

/* The length counts the tag and the text's NUL. */
static void write_tag(struct buffer *out, uint8_t tag, const char *text)
{
    const size_t length = strnlen(text, IPA_NAME_MAX);
    write_be(out, 2, length + 2);
    write_be(out, 1, tag);
    write_bytes(out, text, length);
    write_be(out, 1, 0);
}

void ipa_write_id_response(struct buffer *out, const char *name)
{
    const size_t start = ipa_begin(out, IPA_STREAM_CONTROL, IPA_ID_RESPONSE);
    write_tag(out, TAG_UNIT_ID, "0/0/0"); /* osmo-hlr drops a client that has none */
    write_tag(out, TAG_UNIT_NAME, name);
    write_tag(out, TAG_SERIAL_NUMBER, name);
    ipa_end(out, start);
}

struct ipa_identity ipa_read_identity(struct span id_response)
{
    struct reader reader = reader_of(id_response);
    struct span names[TAG_UNIT_NAME + 1] = {{0}};
    while (reader.left > 0) {
        struct reader item = reader_of(read_span(&reader, read_u16(&reader)));
        const uint8_t tag = read_u8(&item);
        if (item.overrun)
            return (struct ipa_identity){0};
        if (tag < COUNT_OF(names))
            names[tag] = read_span(&item, strnlen((const char *)item.next, item.left));
    }
    return (struct ipa_identity){names[TAG_UNIT_NAME], names[TAG_SERIAL_NUMBER]};
}
