/* Diameter's messages and AVPs as bytes (RFC 6733 sections 3 and 4). */
#ifndef AKALIAS_PROTO_DIAMETER_CODEC_H
#define AKALIAS_PROTO_DIAMETER_CODEC_H

#include "base/address.h"
#include "base/buffer.h"
#include "base/reader.h"
#include "proto/diameter/codes.h"

enum { DIAMETER_HEADER_SIZE = 20, DIAMETER_MAX_SIZE = 65536 };
enum { FLAG_REQUEST = 0x80, FLAG_PROXIABLE = 0x40, FLAG_ERROR = 0x20 };

struct diameter_message {
    uint8_t flags;
    uint32_t command;
    uint32_t application;
    uint32_t hop_by_hop;
    uint32_t end_to_end;
    struct span avps;
};

enum frame { FRAME_PARTIAL, FRAME_WHOLE, FRAME_BAD_VERSION, FRAME_BAD_LENGTH };

/* Reads the message that `bytes` starts with. After a bad frame, as much of the header as came. */
enum frame diameter_read(struct diameter_message *message, struct span bytes);

static inline size_t diameter_size(const struct diameter_message *message)
{
    return DIAMETER_HEADER_SIZE + message->avps.size;
}

struct avp {
    uint32_t code;
    uint32_t vendor;
    uint8_t flags;
    struct span data;
};

enum { AVP_FLAG_VENDOR = 0x80, AVP_FLAG_MANDATORY = 0x40 };

static inline size_t avp_header_size(uint8_t flags)
{
    return flags & AVP_FLAG_VENDOR ? 12 : 8;
}

/* The usual case, with one check of the bounds. */
static inline bool avp_read_whole(struct avp *avp, struct reader *in)
{
    if (in->left < 12)
        return false;
    const uint8_t flags = in->next[4];
    const size_t header = avp_header_size(flags);
    const size_t length = load_be(in->next + 4, 4) & 0xffffff;
    const size_t padded = length + (0 - length) % 4;
    if (length < header || padded > in->left)
        return false;
    *avp = (struct avp){(uint32_t)load_be(in->next, 4),
                        flags & AVP_FLAG_VENDOR ? (uint32_t)load_be(in->next + 8, 4) : 0,
                        flags,
                        {in->next + header, length - header}};
    in->next += padded;
    in->left -= padded;
    return true;
}

/* False at the end, and at an AVP whose length is wrong, which sets the reader's `overrun`. */
static inline bool avp_read(struct avp *avp, struct reader *in)
{
    if (in->left == 0)
        return false;
    if (avp_read_whole(avp, in))
        return true;
    avp->code = read_u32(in);
    const uint32_t flags_and_length = read_u32(in);
    const size_t length = flags_and_length & 0xffffff;
    avp->flags = (uint8_t)(flags_and_length >> 24);
    avp->vendor = avp->flags & AVP_FLAG_VENDOR ? read_u32(in) : 0;
    /* Too short a length wraps round, and so overruns. */
    avp->data = read_span(in, length - avp_header_size(avp->flags));
    if (in->left > 0) /* some peers leave a group's last AVP unpadded */
        read_span(in, (0 - length) % 4);
    return !in->overrun;
}

static inline bool avp_is(const struct avp *avp, uint32_t id)
{
    return avp->code == (id & AVP_CODE_MASK) && avp->vendor == (id & AVP_3GPP ? VENDOR_3GPP : 0);
}

bool avp_is_mandatory(const struct avp *avp);

/* The first with that id. If there is none, its data is NULL. */
struct avp avp_find(struct span avps, uint32_t id);

/* `otherwise` unless it has four bytes. */
uint32_t avp_number(struct avp avp, uint32_t otherwise);

/* Each `begin` returns what its `end` needs. */
size_t diameter_begin(struct buffer *out, const struct diameter_message *header);
void diameter_end(struct buffer *out, size_t start);
void group_end(struct buffer *out, size_t start);

void avp_write(struct buffer *out, const struct avp *avp);
void avp_write_text(struct buffer *out, uint32_t id, const char *text);
void avp_write_address(struct buffer *out, uint32_t id, const struct ip_address *address);

/* The rest are inline, so that a constant id becomes a constant header. */

/* An AVP of this id with no data, as a Failed-AVP needs for one that is missing. */
static inline struct avp avp_blank(uint32_t id)
{
    return (struct avp){
        .code = id & AVP_CODE_MASK,
        .vendor = id & AVP_3GPP ? VENDOR_3GPP : 0,
        .flags = (uint8_t)((id & AVP_3GPP ? AVP_FLAG_VENDOR : 0) |
                           (id & AVP_M ? AVP_FLAG_MANDATORY : 0)),
    };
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

static inline size_t group_begin(struct buffer *out, uint32_t id)
{
    const size_t start = out->size;
    avp_make(out, avp_blank(id), 0);
    return start;
}

static inline void avp_write_bytes(struct buffer *out, uint32_t id, const uint8_t *bytes,
                                   size_t size)
{
    bytes_copy(avp_make(out, avp_blank(id), size), bytes, size);
}

static inline void avp_write_number(struct buffer *out, uint32_t id, uint32_t number)
{
    store_be(avp_make(out, avp_blank(id), 4), 4, number);
}

#endif
