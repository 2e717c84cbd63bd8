#include "provision/card_seal.h"

#include <argon2.h>

#include "base/memory.h"
#include "base/secret.h"
#include "base/text.h"
#include "provision/formats/document.h"

enum { H0_SIZE = 16, RMSI_PADDING = 8 };

/* RFC 9106's choice for little memory. A file may ask for more, but not for the whole machine. */
static const struct argon2_cost usual_cost = {1 << 16, 3, 4};
static const struct argon2_cost least_cost = {1 << 13, 1, 1};
static const struct argon2_cost most_cost = {1 << 20, 10, 16};

static const char *const kind_names[] = {[SEAL_ARGON2ID] = "argon2id", [SEAL_HMSI] = "hmsi"};

/* `finger` counts only if the header has a helper. */
static bool stretch(struct card_seal *sealing, const struct password *password,
                    const struct finger_key *finger, struct error *error)
{
    const struct seal_header *header = &sealing->header;
    struct buffer input = {0};
    write_bytes(&input, finger->b, header->has_helper ? sizeof finger->b : 0);
    write_bytes(&input, password->b, password->size);
    const int result = argon2id_hash_raw(
        header->cost.passes, header->cost.memory_kib, header->cost.lanes, input.data, input.size,
        header->salt, sizeof header->salt, sealing->key.b, sizeof sealing->key.b);
    buffer_free(&input);
    return result == ARGON2_OK || FAIL(error, "Argon2id failed: %s", argon2_error_message(result));
}

bool card_seal_create(struct card_seal *sealing, const struct factors *factors, struct rng *rng,
                      struct error *error)
{
    struct finger_key finger = {0};
    *sealing = (struct card_seal){
        .header = {.kind = SEAL_ARGON2ID, .cost = usual_cost, .has_helper = factors->has_template}};
    rng_fill(rng, sealing->header.salt, sizeof sealing->header.salt);
    if (factors->has_template)
        fuzzy_enrol(&finger, &sealing->header.helper, &factors->reading, rng);
    const bool ok = stretch(sealing, &factors->password, &finger, error);
    wipe(&finger, sizeof finger);
    return ok;
}

static void xor_h0(uint8_t into[H0_SIZE], const uint8_t *data, size_t size)
{
    uint8_t digest[SHA256_SIZE];
    akalias_sha256(digest, data, size);
    bytes_xor(into, digest, H0_SIZE);
    wipe(digest, sizeof digest);
}

/* Equation 21, K_0 = H0(PW xor B), with zeros behind the shorter of the two. */
static void derive_k0(struct key_k *k0, struct sealing_key *key, const struct password *password,
                      const struct finger_key *finger)
{
    uint8_t mixed[PASSWORD_MAX] = {0};
    bytes_copy(mixed, password->b, password->size);
    bytes_xor(mixed, finger->b, sizeof finger->b);
    *k0 = (struct key_k){.size = H0_SIZE};
    xor_h0(k0->b, mixed, password->size > sizeof finger->b ? password->size : sizeof finger->b);
    hmac_sha256(key->b, (struct span){k0->b, k0->size}, span_of_text("akalias hmsi card"));
    wipe(mixed, sizeof mixed);
}

void card_seal_register(struct card_seal *sealing, struct key_k *k0, struct imsi imsi,
                        const struct factors *factors, struct rng *rng)
{
    struct finger_key finger;
    *sealing = (struct card_seal){.header = {.kind = SEAL_HMSI, .has_helper = true}, .imsi = imsi};
    fuzzy_enrol(&finger, &sealing->header.helper, &factors->reading, rng);
    derive_k0(k0, &sealing->key, &factors->password, &finger);
    /* Equations 22 and 23. */
    store_be(sealing->header.rmsi + RMSI_PADDING, sizeof imsi.packed, imsi.packed);
    xor_h0(sealing->header.rmsi, k0->b, k0->size);
    wipe(&finger, sizeof finger);
}

/* Equation 24. A wrong password gives nonsense here, and then the tag fails. */
static void recover_imsi(struct card_seal *sealing, const struct password *password,
                         const struct finger_key *finger)
{
    struct key_k k0;
    uint8_t padded[H0_SIZE];
    derive_k0(&k0, &sealing->key, password, finger);
    bytes_copy(padded, sealing->header.rmsi, sizeof padded);
    xor_h0(padded, k0.b, k0.size);
    sealing->imsi.packed = load_be(padded + RMSI_PADDING, sizeof sealing->imsi.packed);
    wipe(&k0, sizeof k0);
}

/* The header as bytes, which the tag covers. */
static struct buffer header_bytes(const struct seal_header *header)
{
    struct buffer out = {0};
    write_be(&out, 1, SEALED_FORMAT);
    write_be(&out, 1, header->kind);
    if (header->kind == SEAL_HMSI) {
        write_span(&out, SPAN_OF(header->rmsi));
    } else {
        write_be(&out, 4, header->cost.memory_kib);
        write_be(&out, 4, header->cost.passes);
        write_be(&out, 4, header->cost.lanes);
        write_span(&out, SPAN_OF(header->salt));
    }
    if (header->has_helper)
        write_span(&out, SPAN_OF(header->helper.b));
    return out;
}

static void set_hex(json_t *json, const char *name, struct span bytes)
{
    struct buffer hex = {0};
    for (size_t i = 0; i < bytes.size; i++)
        write_bytes(&hex, hex_of(bytes.data + i, 1).text, 2);
    json_object_set_new(json, name, json_stringn((const char *)hex.data, hex.size));
    buffer_free(&hex);
}

json_t *card_seal_wrap(const struct card_seal *sealing, struct span card)
{
    const struct seal_header *header = &sealing->header;
    struct buffer place = header_bytes(header);
    struct buffer sealed = {0};
    json_t *json = or_abort(
        json_pack("{si ss}", "sealed_format", SEALED_FORMAT, "kdf", kind_names[header->kind]));
    if (header->kind == SEAL_HMSI) {
        set_hex(json, "rmsi", SPAN_OF(header->rmsi));
    } else {
        json_object_set_new(json, "memory_kib", json_integer(header->cost.memory_kib));
        json_object_set_new(json, "passes", json_integer(header->cost.passes));
        json_object_set_new(json, "lanes", json_integer(header->cost.lanes));
        set_hex(json, "salt", SPAN_OF(header->salt));
    }
    if (header->has_helper)
        set_hex(json, "helper", SPAN_OF(header->helper.b));
    seal(&sealed, &sealing->key, buffer_span(&place), card);
    set_hex(json, "card", buffer_span(&sealed));
    buffer_free(&sealed);
    buffer_free(&place);
    return json;
}

static const char *text_of(const json_t *json, const char *name)
{
    const char *text = json_string_value(json_object_get(json, name));
    return text ? text : "";
}

static bool read_hex(uint8_t *bytes, size_t size, const json_t *json, const char *name,
                     struct error *error)
{
    return hex_parse(bytes, size, text_of(json, name)) == size ||
           FAIL(error, "%s must be %zu hex digits", name, 2 * size);
}

static bool read_bounded(uint32_t *number, const json_t *json, const char *name, uint32_t least,
                         uint32_t most, struct error *error)
{
    const json_int_t value = json_integer_value(json_object_get(json, name));
    *number = (uint32_t)value;
    return (value >= least && value <= most) ||
           FAIL(error, "%s must be a number from %u to %u", name, least, most);
}

static bool read_cost(struct argon2_cost *cost, const json_t *json, struct error *error)
{
    return read_bounded(&cost->memory_kib, json, "memory_kib", least_cost.memory_kib,
                        most_cost.memory_kib, error) &&
           read_bounded(&cost->passes, json, "passes", least_cost.passes, most_cost.passes,
                        error) &&
           read_bounded(&cost->lanes, json, "lanes", least_cost.lanes, most_cost.lanes, error);
}

bool seal_header_read(struct seal_header *header, const json_t *envelope, struct error *error)
{
    uint32_t format = 0;
    *header = (struct seal_header){.kind = SEAL_NONE};
    if (!json_at(envelope, "sealed_format"))
        return true;
    if (!read_bounded(&format, envelope, "sealed_format", 1, UINT32_MAX, error))
        return false;
    if (format > SEALED_FORMAT)
        return FAIL(error,
                    "it has sealed format %u, and this akalias reads %d; use a newer akalias",
                    format, SEALED_FORMAT);
    const int kind = word_index(text_of(envelope, "kdf"), kind_names, COUNT_OF(kind_names));
    if (kind < 0)
        return FAIL(error, "kdf must be argon2id or hmsi");
    header->kind = (enum seal_kind)kind;
    header->has_helper = kind == SEAL_HMSI || json_at(envelope, "helper");
    if (header->has_helper &&
        !read_hex(header->helper.b, sizeof header->helper.b, envelope, "helper", error))
        return false;
    if (kind == SEAL_HMSI)
        return read_hex(header->rmsi, sizeof header->rmsi, envelope, "rmsi", error);
    return read_cost(&header->cost, envelope, error) &&
           read_hex(header->salt, sizeof header->salt, envelope, "salt", error);
}

static bool check_factors(const struct seal_header *header, const struct factors *factors,
                          struct error *error)
{
    const bool no_password = factors->password.size == 0;
    const bool no_template = header->has_helper && !factors->has_template;
    return (!no_password && !no_template) ||
           FAIL(error, "it is sealed, and needs %s%s%s",
                no_password ? "its password (--password-file)" : "",
                no_password && no_template ? " and " : "",
                no_template ? "its fingerprint (--template)" : "");
}

static bool derive(struct card_seal *sealing, const struct factors *factors, struct error *error)
{
    const struct seal_header *header = &sealing->header;
    struct finger_key finger = {0};
    if (!check_factors(header, factors, error))
        return false;
    if (header->has_helper && !fuzzy_recover(&finger, &header->helper, &factors->reading))
        return FAIL(error, "the fingerprint does not match: another finger, or too poor a reading");
    bool ok = true;
    if (header->kind == SEAL_HMSI)
        recover_imsi(sealing, &factors->password, &finger);
    else
        ok = stretch(sealing, &factors->password, &finger, error);
    wipe(&finger, sizeof finger);
    return ok;
}

/* A key that turns out wrong is kept too, or each APDU would try it afresh. */
static bool find_key(struct card_seal *sealing, struct span place, struct keyring *keyring,
                     struct error *error)
{
    struct buffer known = header_bytes(&keyring->last.header);
    const bool same = span_equal(place, buffer_span(&known));
    buffer_free(&known);
    if (same)
        *sealing = keyring->last;
    else if (derive(sealing, &keyring->factors, error))
        keyring->last = *sealing;
    else
        return false;
    return true;
}

bool card_seal_unwrap(struct buffer *card, struct card_seal *sealing, const json_t *envelope,
                      struct keyring *keyring, struct error *error)
{
    const char *hex = text_of(envelope, "card");
    const size_t room = strlen(hex) / 2 + 1;
    struct buffer place = header_bytes(&sealing->header);
    struct buffer sealed = {0};
    const size_t size = hex_parse(buffer_extend(&sealed, room), room, hex);
    const bool ok =
        (size > 0 || FAIL(error, "it is damaged: card must be hex digits")) &&
        find_key(sealing, buffer_span(&place), keyring, error) &&
        (unseal(card, &sealing->key, buffer_span(&place), (struct span){sealed.data, size}) ||
         FAIL(error, "the password is wrong, or the file is damaged"));
    buffer_free(&sealed);
    buffer_free(&place);
    return ok;
}
