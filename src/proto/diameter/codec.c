#include "proto/diameter/codec.h"

enum { VERSION = 1 };
enum { AT_MESSAGE_LENGTH = 1, AT_AVP_LENGTH = 5, LENGTH_SIZE = 3 };

enum frame diameter_read(struct diameter_message *message, struct span bytes)
{
    struct reader in = reader_of(bytes);
    const uint8_t version = read_u8(&in);
    const size_t length = read_be(&in, LENGTH_SIZE);
    const bool has_length = !in.overrun;
    *message = (struct diameter_message){.flags = read_u8(&in)};
    message->command = (uint32_t)read_be(&in, 3);
    message->application = read_u32(&in);
    message->hop_by_hop = read_u32(&in);
    message->end_to_end = read_u32(&in);
    if (bytes.size > 0 && version != VERSION)
        return FRAME_BAD_VERSION;
    if (!has_length)
        return FRAME_PARTIAL;
    if (length < DIAMETER_HEADER_SIZE || length > DIAMETER_MAX_SIZE || length % 4 != 0)
        return FRAME_BAD_LENGTH;
    message->avps = read_span(&in, length - DIAMETER_HEADER_SIZE);
    return in.overrun ? FRAME_PARTIAL : FRAME_WHOLE;
}

bool avp_is_mandatory(const struct avp *avp)
{
    return avp->flags & AVP_FLAG_MANDATORY;
}

struct avp avp_find(struct span avps, uint32_t id)
{
    struct reader in = reader_of(avps);
    struct avp avp;
    while (avp_read(&avp, &in))
        if (avp_is(&avp, id))
            return avp;
    return avp_blank(id);
}

uint32_t avp_number(struct avp avp, uint32_t otherwise)
{
    return avp.data.size == 4 ? (uint32_t)load_be(avp.data.data, 4) : otherwise;
}

size_t diameter_begin(struct buffer *out, const struct diameter_message *header)
{
    const size_t start = out->size;
    write_be(out, 1, VERSION);
    write_be(out, LENGTH_SIZE, 0);
    write_be(out, 1, header->flags);
    write_be(out, 3, header->command);
    write_be(out, 4, header->application);
    write_be(out, 4, header->hop_by_hop);
    write_be(out, 4, header->end_to_end);
    return start;
}

void diameter_end(struct buffer *out, size_t start)
{
    store_be(out->data + start + AT_MESSAGE_LENGTH, LENGTH_SIZE, out->size - start);
}

void group_end(struct buffer *out, size_t start)
{
    const size_t length = out->size - start;
    store_be(out->data + start + AT_AVP_LENGTH, LENGTH_SIZE, length);
    write_be(out, (0 - length) % 4, 0);
}

void avp_write(struct buffer *out, const struct avp *avp)
{
    bytes_copy(avp_make(out, *avp, avp->data.size), avp->data.data, avp->data.size);
}

void avp_write_text(struct buffer *out, uint32_t id, const char *text)
{
    avp_write_bytes(out, id, (const uint8_t *)text, strlen(text));
}

/* 4.3.1: behind IANA's number for the address family. */
void avp_write_address(struct buffer *out, uint32_t id, const struct ip_address *address)
{
    const size_t start = group_begin(out, id);
    write_be(out, 2, address->size == 4 ? 1 : 2);
    write_bytes(out, address->b, address->size);
    group_end(out, start);
}
