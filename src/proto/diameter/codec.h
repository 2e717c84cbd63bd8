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

/* False at the end, and at an AVP whose length is wrong, which sets the reader's `overrun`. */
static inline bool avp_read(struct avp *avp, struct reader *in)
{
    if (in->left == 0)
        return false;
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

/* An AVP of this id with no data, as a Failed-AVP needs for one that is missing. */
struct avp avp_blank(uint32_t id);

/* Each `begin` returns what its `end` needs. */
size_t diameter_begin(struct buffer *out, const struct diameter_message *header);
void diameter_end(struct buffer *out, size_t start);
size_t group_begin(struct buffer *out, uint32_t id);
void group_end(struct buffer *out, size_t start);

void avp_write(struct buffer *out, const struct avp *avp);
void avp_write_bytes(struct buffer *out, uint32_t id, const uint8_t *bytes, size_t size);
void avp_write_text(struct buffer *out, uint32_t id, const char *text);
void avp_write_number(struct buffer *out, uint32_t id, uint32_t number);
void avp_write_address(struct buffer *out, uint32_t id, const struct ip_address *address);

#endif
