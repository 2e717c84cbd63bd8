/* EAP's packets (RFC 3748 section 4), and the attributes of its AKA methods (RFC 4187 section 8).
 */
#ifndef AKALIAS_PROTO_EAP_PACKET_H
#define AKALIAS_PROTO_EAP_PACKET_H

#include "aka/eap_keys.h"
#include "base/crypto.h"
#include "base/reader.h"
#include "base/rng.h"

enum eap_code { EAP_REQUEST = 1, EAP_RESPONSE = 2, EAP_SUCCESS = 3, EAP_FAILURE = 4 };
enum { EAP_TYPE_IDENTITY = 1, EAP_TYPE_NAK = 3 };

/* RFC 4187 8.2 keeps its packets within the least MTU; a NAI must fit in a RADIUS attribute. */
enum { EAP_MAX_SIZE = 1020, EAP_IDENTITY_MAX = 253 };

enum aka_subtype {
    AKA_CHALLENGE = 1,
    AKA_AUTHENTICATION_REJECT = 2,
    AKA_SYNCHRONIZATION_FAILURE = 4,
    AKA_IDENTITY = 5,
    AKA_NOTIFICATION = 12,
    AKA_REAUTHENTICATION = 13,
    AKA_CLIENT_ERROR = 14,
};

/* Our own numbering; packet.c has IANA's. */
enum attribute {
    AT_RAND,
    AT_AUTN,
    AT_RES,
    AT_AUTS,
    AT_PADDING,
    AT_PERMANENT_ID_REQ,
    AT_MAC,
    AT_NOTIFICATION,
    AT_ANY_ID_REQ,
    AT_IDENTITY,
    AT_FULLAUTH_ID_REQ,
    AT_COUNTER,
    AT_COUNTER_TOO_SMALL,
    AT_NONCE_S,
    AT_CLIENT_ERROR_CODE,
    AT_KDF_INPUT,
    AT_KDF,
    AT_IV,
    AT_ENCR_DATA,
    AT_NEXT_PSEUDONYM,
    AT_NEXT_REAUTH_ID,
    AT_CHECKCODE,
    AT_RESULT_IND,
    AT_BIDDING,
    ATTRIBUTE_COUNT
};

enum { KDF_CK_IK_PRIME = 1, BIDDING_PREFERS_PRIME = 0x8000 };
enum { NOTIFY_GENERAL_FAILURE = 16384, NOTIFY_SUCCESS = 32768, NOTIFY_BEFORE_KEYS = 0x4000 };

struct eap_packet {
    uint8_t code;
    uint8_t identifier;
    uint8_t type;      /* 0 in a Success or a Failure */
    struct span data;  /* what follows the type */
    struct span whole; /* without any padding behind it */
};

bool eap_read(struct eap_packet *packet, struct span bytes);
void eap_write(struct buffer *out, enum eap_code code, uint8_t identifier, uint8_t type,
               struct span data);

/* Each attribute's first two bytes, and the bytes that they describe or that follow them. */
struct attributes {
    uint32_t present;
    unsigned kdf_count; /* the one attribute that may repeat; the first is kept */
    uint16_t number[ATTRIBUTE_COUNT];
    struct span bytes[ATTRIBUTE_COUNT];
};

static inline bool has_attribute(const struct attributes *attributes, enum attribute which)
{
    return attributes->present >> which & 1;
}

struct aka_message {
    struct eap_packet packet;
    uint8_t subtype;
    struct attributes attributes;
};

/* In any order. False for a wrong length, a repetition, or an unknown one that may not be skipped.
 */
bool aka_read(struct aka_message *message, const struct eap_packet *packet);

/* `extra` follows the packet under the MAC. */
bool aka_mac_is_right(const struct aka_message *message, const struct key_aut *key,
                      struct span extra);

/* The attributes inside AT_ENCR_DATA, which will point into `plain`. */
bool aka_decrypt(struct attributes *inner, uint8_t plain[EAP_MAX_SIZE],
                 const struct aka_message *message, const struct key_encr *key);

/* Section 10.13: of the identity round's packets, or empty if there was none. */
struct span aka_checkcode(uint8_t digest[SHA256_SIZE], enum eap_method method,
                          struct span identity_round);

/* Each `begin` returns what its `end` needs. */
size_t aka_begin(struct buffer *out, enum eap_code code, uint8_t identifier, enum eap_method method,
                 enum aka_subtype subtype);
void aka_put_number(struct buffer *out, enum attribute which, uint16_t number);
void aka_put_bytes(struct buffer *out, enum attribute which, struct span bytes);
size_t aka_begin_encrypted(struct buffer *out, struct rng *rng);
void aka_end_encrypted(struct buffer *out, size_t start, const struct key_encr *key);

/* With a key, it adds AT_MAC. */
void aka_end(struct buffer *out, size_t start, const struct key_aut *key, struct span extra);

#endif
