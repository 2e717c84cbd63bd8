/* The IPA multiplex, which carries GSUP over TCP, and its control messages. */
#ifndef AKALIAS_PROTO_GSUP_IPA_H
#define AKALIAS_PROTO_GSUP_IPA_H

#include "base/buffer.h"

enum { IPA_HEADER_SIZE = 3, IPA_NAME_MAX = 128 };

enum ipa_stream { IPA_STREAM_OSMOCOM = 0xee, IPA_STREAM_CONTROL = 0xfe };

/* The first byte on the control stream. */
enum ipa_control {
    IPA_PING = 0,
    IPA_PONG = 1,
    IPA_ID_GET = 4,
    IPA_ID_RESPONSE = 5,
    IPA_ID_ACK = 6
};

/* The first byte on Osmocom's stream. */
enum { IPA_EXTENSION_GSUP = 5 };

struct ipa_frame {
    uint8_t stream;
    int kind;         /* the first byte, or -1 if it is empty */
    struct span body; /* what follows that */
};

/* Returns the size of the first frame, or 0 if it is not whole yet. */
size_t ipa_read(struct ipa_frame *frame, struct span bytes);

static inline bool ipa_is_gsup(const struct ipa_frame *frame)
{
    return frame->stream == IPA_STREAM_OSMOCOM && frame->kind == IPA_EXTENSION_GSUP;
}

static inline bool ipa_is_control(const struct ipa_frame *frame, enum ipa_control kind)
{
    return frame->stream == IPA_STREAM_CONTROL && frame->kind == (int)kind;
}

/* Returns the `start` for ipa_end. */
size_t ipa_begin(struct buffer *out, enum ipa_stream stream, uint8_t kind);
void ipa_end(const struct buffer *out, size_t start);

/* One with no body. */
void ipa_write_control(struct buffer *out, enum ipa_control kind);

void ipa_write_id_request(struct buffer *out);
void ipa_write_id_response(struct buffer *out, const char *name);

struct ipa_identity {
    struct span unit;   /* what kind of program it is */
    struct span serial; /* which one of those */
};

/* All empty if the body is malformed. */
struct ipa_identity ipa_read_identity(struct span id_response);

#endif
