/* What an MSC or SGSN asks, and the frame of the HLR's answer to it. */
#ifndef AKALIAS_PROTO_GSUP_REQUEST_H
#define AKALIAS_PROTO_GSUP_REQUEST_H

#include "proto/gsup/codec.h"
#include "scheme/scheme.h"

struct gsup_request {
    struct gsup_message message;
    enum gsup_domain domain;
    uint8_t rat;   /* 0 if it is not given */
    bool has_echo; /* it has elements that its answers must reflect */
    struct auth_request auth;
};

/* Fills `request` even when it returns a cause, so that the error can be written. */
enum gsup_cause gsup_read_request(struct gsup_request *request, const struct gsup_message *message);

/* Ends a message that gsup_begin started, with what the peer needs to match it to its request. */
void gsup_end_reply(struct buffer *out, const struct gsup_request *request, size_t start);

/* The bare result if there is no cause, and else the error. */
void gsup_write_verdict(struct buffer *out, const struct gsup_request *request,
                        enum gsup_cause cause);

#endif
