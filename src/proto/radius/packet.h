/* RADIUS packets (RFC 2865) that carry EAP (RFC 3579) and its keys (RFC 2548). */
#ifndef AKALIAS_PROTO_RADIUS_PACKET_H
#define AKALIAS_PROTO_RADIUS_PACKET_H

#include "aka/eap_keys.h"
#include "base/buffer.h"
#include "base/reader.h"
#include "base/rng.h"

enum { RADIUS_MAX_SIZE = 4096, RADIUS_VALUE_MAX = 253 };

enum radius_code {
    ACCESS_REQUEST = 1,
    ACCESS_ACCEPT = 2,
    ACCESS_REJECT = 3,
    ACCESS_CHALLENGE = 11,
    STATUS_SERVER = 12,
};

enum radius_attribute {
    RADIUS_USER_NAME = 1,
    RADIUS_STATE = 24,
    RADIUS_VENDOR_SPECIFIC = 26,
    RADIUS_SESSION_TIMEOUT = 27,
    RADIUS_TERMINATION_ACTION = 29,
    RADIUS_NAS_IDENTIFIER = 32,
    RADIUS_PROXY_STATE = 33,
    RADIUS_EAP_MESSAGE = 79,
    RADIUS_MESSAGE_AUTHENTICATOR = 80,
    RADIUS_CHARGEABLE_USER_IDENTITY = 89,
};

struct authenticator {
    uint8_t b[16];
};

struct radius_secret {
    struct span text;
};

struct radius_packet {
    uint8_t code;
    uint8_t identifier;
    struct authenticator authenticator;
    struct span attributes;
    struct span whole; /* without any padding behind it */
};

/* False unless every length is right. */
bool radius_read(struct radius_packet *packet, struct span datagram);

/* The first one's value. If there is none, its data is NULL. */
struct span radius_find(const struct radius_packet *packet, enum radius_attribute type);

/* Appends the values of all EAP-Message attributes. */
void radius_gather_eap(struct buffer *out, const struct radius_packet *packet);

/* Each needs exactly one Message-Authenticator. */
bool radius_request_is_authentic(const struct radius_packet *request, struct radius_secret secret);
bool radius_answer_is_authentic(const struct radius_packet *answer,
                                const struct authenticator *asked, struct radius_secret secret);

bool radius_read_msk(struct key_msk *msk, const struct radius_packet *accept,
                     const struct authenticator *asked, struct radius_secret secret);

/*
 * Into an empty buffer. The Message-Authenticator comes first, which keeps an attacker from
 * choosing the start of what MD5 hashes. An answer begins with its request's authenticator.
 */
void radius_begin(struct buffer *out, enum radius_code code, uint8_t identifier,
                  const struct authenticator *authenticator);
void radius_put(struct buffer *out, enum radius_attribute type, struct span value);
void radius_put_number(struct buffer *out, enum radius_attribute type, uint32_t number);
void radius_put_eap(struct buffer *out, struct span packet);
void radius_put_msk(struct buffer *out, const struct key_msk *msk, struct radius_secret secret,
                    struct rng *rng);
void radius_end_request(struct buffer *out, struct radius_secret secret);

/* Adds the request's Proxy-States. False if the answer has become too long. */
bool radius_end_answer(struct buffer *out, const struct radius_packet *request,
                       struct radius_secret secret);

#endif
