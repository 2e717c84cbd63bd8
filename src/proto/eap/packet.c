#include "proto/eap/packet.h"

#include "base/secret.h"

enum { HEADER_SIZE = 4, AT_LENGTH = 2, AT_TYPE = 4, FIRST_SKIPPABLE = 128, AKA_MAC_SIZE = 16 };

/* What an attribute's first two bytes are. */
enum shape { NUMBER, RESERVED, BYTE_COUNT, BIT_COUNT, PART_OF_VALUE };

static const struct {
    uint8_t type;
    uint8_t shape;
    uint8_t size; /* of the value, if that is fixed and more than a number */
} kinds[ATTRIBUTE_COUNT] = {
    [AT_RAND] = {1, RESERVED, 16},
    [AT_AUTN] = {2, RESERVED, 16},
    [AT_RES] = {3, BIT_COUNT, 0},
    [AT_AUTS] = {4, PART_OF_VALUE, 14},
    [AT_PADDING] = {6, PART_OF_VALUE, 0},
    [AT_PERMANENT_ID_REQ] = {10, NUMBER, 0},
    [AT_MAC] = {11, RESERVED, AKA_MAC_SIZE},
    [AT_NOTIFICATION] = {12, NUMBER, 0},
    [AT_ANY_ID_REQ] = {13, NUMBER, 0},
    [AT_IDENTITY] = {14, BYTE_COUNT, 0},
    [AT_FULLAUTH_ID_REQ] = {17, NUMBER, 0},
    [AT_COUNTER] = {19, NUMBER, 0},
    [AT_COUNTER_TOO_SMALL] = {20, NUMBER, 0},
    [AT_NONCE_S] = {21, RESERVED, 16},
    [AT_CLIENT_ERROR_CODE] = {22, NUMBER, 0},
    [AT_KDF_INPUT] = {23, BYTE_COUNT, 0},
    [AT_KDF] = {24, NUMBER, 0},
    [AT_IV] = {129, RESERVED, AES_BLOCK},
    [AT_ENCR_DATA] = {130, RESERVED, 0},
    [AT_NEXT_PSEUDONYM] = {132, BYTE_COUNT, 0},
    [AT_NEXT_REAUTH_ID] = {133, BYTE_COUNT, 0},
    [AT_CHECKCODE] = {134, RESERVED, 0},
    [AT_RESULT_IND] = {135, NUMBER, 0},
    [AT_BIDDING] = {136, NUMBER, 0},
};

bool eap_read(struct eap_packet *packet, struct span bytes)
{
    struct reader in = reader_of(bytes);
    *packet = (struct eap_packet){.code = read_u8(&in)};
    packet->identifier = read_u8(&in);
    const size_t length = read_u16(&in);
    struct reader body = reader_of(read_span(&in, length - HEADER_SIZE));
    if (packet->code == EAP_REQUEST || packet->code == EAP_RESPONSE)
        packet->type = read_u8(&body);
    packet->data = read_span(&body, body.left);
    packet->whole = (struct span){bytes.data, length};
    return !in.overrun && !body.overrun && length <= EAP_MAX_SIZE;
}

void eap_write(struct buffer *out, enum eap_code code, uint8_t identifier, uint8_t type,
               struct span data)
{
    write_be(out, 1, code);
    write_be(out, 1, identifier);
    write_be(out, 2, (type ? HEADER_SIZE + 1U : HEADER_SIZE) + data.size);
    write_be(out, type != 0, type);
    write_span(out, data);
}

static bool take_attribute(struct attributes *attributes, enum attribute which, struct span value)
{
    const enum shape shape = kinds[which].shape;
    struct reader in = reader_of(value);
    const uint16_t number = read_u16(&in);
    const size_t size = shape == BYTE_COUNT ? number : shape == BIT_COUNT ? number / 8U : in.left;
    const struct span bytes = shape == PART_OF_VALUE ? value : read_span(&in, size);
    if (in.overrun || (shape == NUMBER && size > 0) || (shape == BIT_COUNT && number % 8) ||
        (kinds[which].size && bytes.size != kinds[which].size))
        return false;
    attributes->kdf_count += which == AT_KDF;
    if (has_attribute(attributes, which))
        return which == AT_KDF;
    attributes->present |= UINT32_C(1) << which;
    attributes->number[which] = number;
    attributes->bytes[which] = bytes;
    return true;
}

static bool read_attributes(struct attributes *attributes, struct reader *in)
{
    *attributes = (struct attributes){0};
    while (in->left > 0) {
        const uint8_t type = read_u8(in);
        const struct span value = read_span(in, 4 * (size_t)read_u8(in) - 2);
        enum attribute which = 0;
        while (which < ATTRIBUTE_COUNT && kinds[which].type != type)
            which++;
        if (in->overrun || (which == ATTRIBUTE_COUNT ? type < FIRST_SKIPPABLE
                                                     : !take_attribute(attributes, which, value)))
            return false;
    }
    return !in->overrun;
}

bool aka_read(struct aka_message *message, const struct eap_packet *packet)
{
    struct reader in = reader_of(packet->data);
    message->packet = *packet;
    message->subtype = read_u8(&in);
    read_u16(&in);
    return read_attributes(&message->attributes, &in);
}

/* 10.15: over the packet as it is sent, with zeros where the MAC is. */
static void compute_mac(uint8_t mac[SHA256_SIZE], struct span packet, size_t mac_at,
                        const struct key_aut *key, struct span extra)
{
    static const uint8_t zeros[AKA_MAC_SIZE];
    const bool prime = packet.data[AT_TYPE] == EAP_AKA_PRIME;
    const size_t rest = mac_at + AKA_MAC_SIZE;
    const struct span parts[] = {
        {packet.data, mac_at}, SPAN_OF(zeros), {packet.data + rest, packet.size - rest}, extra};
    hmac_parts(prime ? HASH_SHA256 : HASH_SHA1, mac, (struct span){key->b, prime ? 32 : 16}, parts,
               COUNT_OF(parts));
}

bool aka_mac_is_right(const struct aka_message *message, const struct key_aut *key,
                      struct span extra)
{
    const uint8_t *given = message->attributes.bytes[AT_MAC].data;
    uint8_t mac[SHA256_SIZE];
    if (!given)
        return false;
    compute_mac(mac, message->packet.whole, (size_t)(given - message->packet.whole.data), key,
                extra);
    return secret_equal(mac, given, AKA_MAC_SIZE);
}

bool aka_decrypt(struct attributes *inner, uint8_t plain[EAP_MAX_SIZE],
                 const struct aka_message *message, const struct key_encr *key)
{
    const struct span sealed = message->attributes.bytes[AT_ENCR_DATA];
    if (!has_attribute(&message->attributes, AT_IV) || sealed.size == 0 || sealed.size % AES_BLOCK)
        return false;
    memcpy(plain, sealed.data, sealed.size);
    aes_cbc(DECRYPT, key->b, message->attributes.bytes[AT_IV].data, plain, sealed.size);
    struct reader in = reader_of((struct span){plain, sealed.size});
    if (!read_attributes(inner, &in))
        return false;
    uint8_t padding = 0;
    for (size_t i = 0; i < inner->bytes[AT_PADDING].size; i++)
        padding |= inner->bytes[AT_PADDING].data[i];
    return padding == 0;
}

struct span aka_checkcode(uint8_t digest[SHA256_SIZE], enum eap_method method,
                          struct span identity_round)
{
    const enum hash kind = method == EAP_AKA_PRIME ? HASH_SHA256 : HASH_SHA1;
    if (identity_round.size > 0)
        hash_parts(kind, digest, &identity_round, 1);
    return (struct span){digest, identity_round.size > 0 ? hash_size(kind) : 0};
}

size_t aka_begin(struct buffer *out, enum eap_code code, uint8_t identifier, enum eap_method method,
                 enum aka_subtype subtype)
{
    const size_t start = out->size;
    const uint8_t header[] = {(uint8_t)subtype, 0, 0};
    eap_write(out, code, identifier, (uint8_t)method, SPAN_OF(header));
    return start;
}

void aka_put_number(struct buffer *out, enum attribute which, uint16_t number)
{
    write_be(out, 1, kinds[which].type);
    write_be(out, 1, 1);
    write_be(out, 2, number);
}

void aka_put_bytes(struct buffer *out, enum attribute which, struct span bytes)
{
    const enum shape shape = kinds[which].shape;
    const size_t prefix = shape == PART_OF_VALUE ? 0 : 2;
    const size_t size = 2 + prefix + bytes.size;
    write_be(out, 1, kinds[which].type);
    write_be(out, 1, (size + 3) / 4);
    write_be(out, prefix, shape == RESERVED ? 0 : shape == BIT_COUNT ? 8 * bytes.size : bytes.size);
    write_span(out, bytes);
    write_be(out, (0 - size) % 4, 0);
}

size_t aka_begin_encrypted(struct buffer *out, struct rng *rng)
{
    uint8_t iv[AES_BLOCK];
    rng_fill(rng, iv, sizeof iv);
    aka_put_bytes(out, AT_IV, SPAN_OF(iv));
    aka_put_number(out, AT_ENCR_DATA, 0);
    return out->size;
}

void aka_end_encrypted(struct buffer *out, size_t start, const struct key_encr *key)
{
    static const uint8_t zeros[AES_BLOCK];
    const size_t gap = (start - out->size) % AES_BLOCK;
    if (gap > 0)
        aka_put_bytes(out, AT_PADDING, (struct span){zeros, gap - 2});
    uint8_t *header = out->data + start - 4;
    header[1] = (uint8_t)(1 + (out->size - start) / 4);
    aes_cbc(ENCRYPT, key->b, header - AES_BLOCK, out->data + start, out->size - start);
}

void aka_end(struct buffer *out, size_t start, const struct key_aut *key, struct span extra)
{
    uint8_t mac[SHA256_SIZE] = {0};
    if (key)
        aka_put_bytes(out, AT_MAC, (struct span){mac, AKA_MAC_SIZE});
    const struct span packet = {out->data + start, out->size - start};
    store_be(out->data + start + AT_LENGTH, 2, packet.size);
    if (!key)
        return;
    compute_mac(mac, packet, packet.size - AKA_MAC_SIZE, key, extra);
    memcpy(out->data + out->size - AKA_MAC_SIZE, mac, AKA_MAC_SIZE);
}
