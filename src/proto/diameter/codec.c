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

struct avp avp_blank(uint32_t id)
{
    return (struct avp){
        .code = id & AVP_CODE_MASK,
        .vendor = id & AVP_3GPP ? VENDOR_3GPP : 0,
        .flags = (uint8_t)((id & AVP_3GPP ? AVP_FLAG_VENDOR : 0) |
                           (id & AVP_M ? AVP_FLAG_MANDATORY : 0)),
    };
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

/* Returns where its data goes, with the padding already behind that. */
static inline uint8_t *avp_make(struct buffer *out, struct avp avp, size_t size)
{
    const size_t length = avp_header_size(avp.flags) + size;
    const size_t padded = length + (0 - length) % 4;
    uint8_t *start = buffer_extend(out, padded);
    store_be(start + padded - 4, 4, 0);
    store_be(start, 4, avp.code);
    store_be(start + 4, 4,
             (size_t)(avp.flags & (AVP_FLAG_VENDOR | AVP_FLAG_MANDATORY)) << 24 | length);
    if (avp.flags & AVP_FLAG_VENDOR)
        store_be(start + 8, 4, avp.vendor);
    return start + avp_header_size(avp.flags);
}

size_t group_begin(struct buffer *out, uint32_t id)
{
    const size_t start = out->size;
    avp_make(out, avp_blank(id), 0);
    return start;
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

void avp_write_bytes(struct buffer *out, uint32_t id, const uint8_t *bytes, size_t size)
{
    bytes_copy(avp_make(out, avp_blank(id), size), bytes, size);
}

void avp_write_text(struct buffer *out, uint32_t id, const char *text)
{
    avp_write_bytes(out, id, (const uint8_t *)text, strlen(text));
}

void avp_write_number(struct buffer *out, uint32_t id, uint32_t number)
{
    store_be(avp_make(out, avp_blank(id), 4), 4, number);
}

/* 4.3.1: behind IANA's number for the address family. */
void avp_write_address(struct buffer *out, uint32_t id, const struct ip_address *address)
{
    const size_t start = group_begin(out, id);
    write_be(out, 2, address->size == 4 ? 1 : 2);
    write_bytes(out, address->b, address->size);
    group_end(out, start);
}
