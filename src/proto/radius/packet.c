#include "proto/radius/packet.h"

#include "base/crypto.h"
#include "base/secret.h"

enum { HEADER_SIZE = 20, AT_LENGTH = 2, AT_AUTHENTICATOR = 4, AT_FIRST_VALUE = HEADER_SIZE + 2 };
enum { VENDOR_MICROSOFT = 311, MPPE_SEND_KEY = 16, MPPE_RECV_KEY = 17 };
enum { MPPE_KEY_SIZE = 32, MPPE_SALT_SIZE = 2, MPPE_HIDDEN_SIZE = 48 };

static bool next_attribute(struct reader *in, uint8_t *type, struct span *value)
{
    if (in->left == 0)
        return false;
    *type = read_u8(in);
    *value = read_span(in, (size_t)read_u8(in) - 2);
    return !in->overrun;
}

bool radius_read(struct radius_packet *packet, struct span datagram)
{
    struct reader in = reader_of(datagram);
    uint8_t type = 0;
    struct span value;
    packet->code = read_u8(&in);
    packet->identifier = read_u8(&in);
    packet->whole = (struct span){datagram.data, read_u16(&in)};
    read_bytes(&in, packet->authenticator.b, sizeof packet->authenticator.b);
    packet->attributes = read_span(&in, packet->whole.size - HEADER_SIZE);
    struct reader attributes = reader_of(packet->attributes);
    while (next_attribute(&attributes, &type, &value))
        continue;
    return !in.overrun && !attributes.overrun && packet->whole.size <= RADIUS_MAX_SIZE;
}

/* Goes on from where `in` stands. */
static bool next_of_type(struct reader *in, enum radius_attribute wanted, struct span *value)
{
    uint8_t type = 0;
    while (next_attribute(in, &type, value))
        if (type == wanted)
            return true;
    *value = (struct span){0};
    return false;
}

struct span radius_find(const struct radius_packet *packet, enum radius_attribute type)
{
    struct reader in = reader_of(packet->attributes);
    struct span value;
    next_of_type(&in, type, &value);
    return value;
}

void radius_gather_eap(struct buffer *out, const struct radius_packet *packet)
{
    struct reader in = reader_of(packet->attributes);
    struct span value;
    while (next_of_type(&in, RADIUS_EAP_MESSAGE, &value))
        write_span(out, value);
}

/* RFC 3579 3.2: with the request's authenticator in the header, and zeros in the value's place. */
static void sign(uint8_t mac[MD5_SIZE], struct span whole, size_t value_at,
                 const uint8_t *authenticator, struct radius_secret secret)
{
    static const uint8_t zeros[MD5_SIZE];
    const size_t rest = value_at + MD5_SIZE;
    const struct span parts[] = {{whole.data, AT_AUTHENTICATOR},
                                 {authenticator, sizeof(struct authenticator)},
                                 {whole.data + HEADER_SIZE, value_at - HEADER_SIZE},
                                 SPAN_OF(zeros),
                                 {whole.data + rest, whole.size - rest}};
    hmac_parts(HASH_MD5, mac, secret.text, parts, COUNT_OF(parts));
}

/* RFC 2865 section 3. */
static void response_authenticator(uint8_t digest[MD5_SIZE], struct span whole,
                                   const uint8_t *asked, struct radius_secret secret)
{
    const struct span parts[] = {{whole.data, AT_AUTHENTICATOR},
                                 {asked, sizeof(struct authenticator)},
                                 {whole.data + HEADER_SIZE, whole.size - HEADER_SIZE},
                                 secret.text};
    hash_parts(HASH_MD5, digest, parts, COUNT_OF(parts));
}

static bool is_signed(const struct radius_packet *packet, const struct authenticator *asked,
                      struct radius_secret secret)
{
    struct reader in = reader_of(packet->attributes);
    struct span given;
    struct span another;
    uint8_t mac[MD5_SIZE];
    if (!next_of_type(&in, RADIUS_MESSAGE_AUTHENTICATOR, &given) || given.size != MD5_SIZE ||
        next_of_type(&in, RADIUS_MESSAGE_AUTHENTICATOR, &another))
        return false;
    sign(mac, packet->whole, (size_t)(given.data - packet->whole.data), asked->b, secret);
    return secret_equal(mac, given.data, MD5_SIZE);
}

bool radius_request_is_authentic(const struct radius_packet *request, struct radius_secret secret)
{
    return is_signed(request, &request->authenticator, secret);
}

bool radius_answer_is_authentic(const struct radius_packet *answer,
                                const struct authenticator *asked, struct radius_secret secret)
{
    uint8_t digest[MD5_SIZE];
    response_authenticator(digest, answer->whole, asked->b, secret);
    return secret_equal(digest, answer->authenticator.b, MD5_SIZE) &&
           is_signed(answer, asked, secret);
}

void radius_begin(struct buffer *out, enum radius_code code, uint8_t identifier,
                  const struct authenticator *authenticator)
{
    static const uint8_t zeros[MD5_SIZE];
    write_be(out, 1, code);
    write_be(out, 1, identifier);
    write_be(out, 2, 0);
    write_span(out, SPAN_OF(authenticator->b));
    radius_put(out, RADIUS_MESSAGE_AUTHENTICATOR, SPAN_OF(zeros));
}

void radius_put(struct buffer *out, enum radius_attribute type, struct span value)
{
    write_be(out, 1, type);
    write_be(out, 1, 2 + value.size);
    write_span(out, value);
}

void radius_put_number(struct buffer *out, enum radius_attribute type, uint32_t number)
{
    uint8_t bytes[4];
    store_be(bytes, sizeof bytes, number);
    radius_put(out, type, SPAN_OF(bytes));
}

void radius_put_eap(struct buffer *out, struct span packet)
{
    for (struct reader in = reader_of(packet); in.left > 0;)
        radius_put(out, RADIUS_EAP_MESSAGE,
                   read_span(&in, in.left < RADIUS_VALUE_MAX ? in.left : RADIUS_VALUE_MAX));
}

/* RFC 2548 2.4.2: each block's mask is made from the ciphertext before it. */
static void mask_key(enum direction direction, uint8_t text[MPPE_HIDDEN_SIZE], const uint8_t *salt,
                     const uint8_t *asked, struct radius_secret secret)
{
    uint8_t previous[MD5_SIZE];
    uint8_t mask[MD5_SIZE];
    bytes_copy(previous, asked, sizeof previous);
    for (uint8_t *block = text; block < text + MPPE_HIDDEN_SIZE; block += MD5_SIZE) {
        const struct span parts[] = {secret.text, SPAN_OF(previous), {salt, MPPE_SALT_SIZE}};
        hash_parts(HASH_MD5, mask, parts, block == text ? 3 : 2);
        bytes_copy(previous, block, MD5_SIZE);
        bytes_xor(block, mask, MD5_SIZE);
        if (direction == ENCRYPT)
            bytes_copy(previous, block, MD5_SIZE);
    }
    wipe(mask, sizeof mask);
    wipe(previous, sizeof previous);
}

/* RFC 4187 section 7: the first half of the MSK is the key to receive with. */
static size_t place_in_msk(unsigned type)
{
    return type == MPPE_RECV_KEY ? 0 : MPPE_KEY_SIZE;
}

void radius_put_msk(struct buffer *out, const struct key_msk *msk, struct radius_secret secret,
                    struct rng *rng)
{
    const uint64_t salt = 0x8000 | rng_below(rng, 0x4000) << 1;
    for (unsigned type = MPPE_SEND_KEY; type <= MPPE_RECV_KEY; type++) {
        uint8_t value[6 + MPPE_SALT_SIZE + MPPE_HIDDEN_SIZE] = {0};
        uint8_t *hidden = value + 6 + MPPE_SALT_SIZE;
        store_be(value, 4, VENDOR_MICROSOFT);
        value[4] = (uint8_t)type;
        value[5] = sizeof value - 4;
        store_be(value + 6, MPPE_SALT_SIZE, salt | type % 2);
        hidden[0] = MPPE_KEY_SIZE;
        bytes_copy(hidden + 1, msk->b + place_in_msk(type), MPPE_KEY_SIZE);
        mask_key(ENCRYPT, hidden, value + 6, out->data + AT_AUTHENTICATOR, secret);
        radius_put(out, RADIUS_VENDOR_SPECIFIC, SPAN_OF(value));
    }
}

bool radius_read_msk(struct key_msk *msk, const struct radius_packet *accept,
                     const struct authenticator *asked, struct radius_secret secret)
{
    struct reader attributes = reader_of(accept->attributes);
    struct span value;
    unsigned found = 0;
    while (next_of_type(&attributes, RADIUS_VENDOR_SPECIFIC, &value)) {
        struct reader in = reader_of(value);
        uint8_t hidden[MPPE_HIDDEN_SIZE];
        const uint32_t vendor = read_u32(&in);
        const unsigned type = read_u16(&in) >> 8;
        const struct span salt = read_span(&in, MPPE_SALT_SIZE);
        read_bytes(&in, hidden, sizeof hidden);
        if (!reader_ended_cleanly(&in) || vendor != VENDOR_MICROSOFT ||
            type / 2 != MPPE_SEND_KEY / 2)
            continue;
        mask_key(DECRYPT, hidden, salt.data, asked->b, secret);
        bytes_copy(msk->b + place_in_msk(type), hidden + 1, MPPE_KEY_SIZE);
        found |= hidden[0] == MPPE_KEY_SIZE ? 1U << type % 2 : 0;
        wipe(hidden, sizeof hidden);
    }
    return found == 3;
}

void radius_end_request(struct buffer *out, struct radius_secret secret)
{
    store_be(out->data + AT_LENGTH, 2, out->size);
    sign(out->data + AT_FIRST_VALUE, buffer_span(out), AT_FIRST_VALUE, out->data + AT_AUTHENTICATOR,
         secret);
}

bool radius_end_answer(struct buffer *out, const struct radius_packet *request,
                       struct radius_secret secret)
{
    struct reader in = reader_of(request->attributes);
    struct span value;
    while (next_of_type(&in, RADIUS_PROXY_STATE, &value))
        radius_put(out, RADIUS_PROXY_STATE, value);
    radius_end_request(out, secret);
    response_authenticator(out->data + AT_AUTHENTICATOR, buffer_span(out), request->authenticator.b,
                           secret);
    return out->size <= RADIUS_MAX_SIZE;
}
