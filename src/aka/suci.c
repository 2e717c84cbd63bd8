#include "aka/suci.h"

#include <stdio.h>
#include <string.h>

#include "base/secret.h"
#include "base/text.h"

enum { MCC_DIGITS = 3, FILLER = 15, LAST_SCHEME = 15 };

/* Moves past a field of `min` to `max` digits, and the dash behind it. */
static bool take_digits(char *field, const char **text, size_t min, size_t max)
{
    const size_t length = strspn(*text, "0123456789");
    if (length < min || length > max || (*text)[length] != '-')
        return false;
    memcpy(field, *text, length);
    field[length] = '\0';
    *text += length + 1;
    return true;
}

static bool take_number(uint8_t *number, const char **text, uint8_t max)
{
    char digits[4];
    uint64_t value = 0;
    const bool ok = take_digits(digits, text, 1, 3) && number_parse(&value, digits, 10, max);
    *number = ok ? (uint8_t)value : 0;
    return ok;
}

/* The first digit goes in the low nibble (TS 24.501 9.11.3.4). At most TAIL_DIGITS of them. */
static size_t pack_msin(uint8_t *msin, const char *digits)
{
    const size_t length = strlen(digits);
    for (size_t i = 0; i < length; i += 2) {
        const int high = i + 1 < length ? digits[i + 1] - '0' : FILLER;
        msin[i / 2] = (uint8_t)(high << 4 | (digits[i] - '0'));
    }
    return (length + 1) / 2;
}

static struct imsi join_msin(struct imsi network, const uint8_t *msin, size_t size)
{
    struct imsi imsi = network;
    const size_t length = 2 * size - (msin[size - 1] >> 4 == FILLER);
    if (imsi_length(network) + length > IMSI_MAX_DIGITS)
        return (struct imsi){0};
    for (size_t i = 0; i < length; i++) {
        const uint64_t digit = (uint64_t)(msin[i / 2] >> (i % 2 * 4)) & 15;
        if (digit > 9)
            return (struct imsi){0};
        imsi.packed = imsi.packed << 4 | digit;
    }
    return imsi;
}

static bool parse_clear(struct suci *suci, const char *text, struct error *error)
{
    if (!text_is_digits(text) || imsi_length(suci->network) + strlen(text) > IMSI_MAX_DIGITS)
        return FAIL(error, "the SUCI's MSIN must be digits that make an IMSI of at most %d",
                    IMSI_MAX_DIGITS);
    suci->msin_size = pack_msin(suci->msin, text);
    return true;
}

static bool parse_concealed(struct suci *suci, const char *text, struct error *error)
{
    uint8_t output[sizeof suci->envelope + TAIL_SIZE];
    const size_t point_size = suci_point_size((enum suci_profile)suci->profile);
    const size_t overhead = point_size + ECIES_TAG_SIZE;
    const size_t size = hex_parse(output, overhead + TAIL_SIZE, text);
    if (size <= overhead || strlen(text) != 2 * size)
        return FAIL(error, "the SUCI's scheme output must be %zu to %zu bytes of hex", overhead + 1,
                    overhead + TAIL_SIZE);
    suci->msin_size = size - overhead;
    memcpy(suci->envelope.ephemeral_public, output, point_size);
    memcpy(suci->msin, output + point_size, suci->msin_size);
    memcpy(suci->envelope.tag, output + size - ECIES_TAG_SIZE, ECIES_TAG_SIZE);
    return true;
}

bool suci_parse(struct suci *suci, const char *text, struct error *error)
{
    static const char start[] = "suci-0-";
    char network[2 * MCC_DIGITS + 1];
    char routing[5];
    *suci = (struct suci){0};
    if (strncmp(text, start, strlen(start)) != 0)
        return FAIL(error, "the SUCI of an IMSI must start with %s", start);
    text += strlen(start);
    if (!take_digits(network, &text, MCC_DIGITS, MCC_DIGITS) ||
        !take_digits(network + MCC_DIGITS, &text, 2, 3))
        return FAIL(error, "the SUCI needs an MCC of 3 digits and an MNC of 2 or 3");
    suci->network = imsi_parse(network, strlen(network));
    if (!take_digits(routing, &text, 1, sizeof routing - 1))
        return FAIL(error, "the SUCI's routing indicator must be 1 to 4 digits");
    if (!take_number(&suci->profile, &text, LAST_SCHEME) || suci->profile > SUCI_PROFILE_B)
        return FAIL(error, "the SUCI's protection scheme must be 0, 1 or 2");
    if (!take_number(&suci->key_id, &text, UINT8_MAX) || !suci->key_id != !suci->profile)
        return FAIL(error, "the SUCI's key id must be 1 to 255, or 0 under the null scheme");
    return suci->profile ? parse_concealed(suci, text, error) : parse_clear(suci, text, error);
}

struct imsi suci_reveal(const struct suci *suci, const struct suci_key *key)
{
    uint8_t msin[TAIL_SIZE];
    if (suci->msin_size == 0 || suci->msin_size > sizeof msin)
        return (struct imsi){0};
    memcpy(msin, suci->msin, sizeof msin);
    if (suci->profile && (!key || key->profile != suci->profile ||
                          !ecies_reveal(msin, suci->msin_size, &suci->envelope, key)))
        return (struct imsi){0};
    return join_msin(suci->network, msin, suci->msin_size);
}

bool suci_sender_draw(struct ecies_sender *sender, const struct suci_key *key, struct rng *rng)
{
    uint8_t ephemeral[32];
    /* P-256 refuses one number in 2^32, so a second failure is the fault of the key. */
    bool ok = false;
    for (int tries = 0; !ok && tries < 2; tries++) {
        rng_fill(rng, ephemeral, sizeof ephemeral);
        ok = ecies_sender_make(sender, key, ephemeral);
    }
    wipe(ephemeral, sizeof ephemeral);
    return ok;
}

static struct hex_text scheme_output(const char *digits, const struct ecies_sender *sender)
{
    struct ecies_envelope envelope;
    uint8_t output[sizeof envelope + TAIL_SIZE];
    const size_t point_size = suci_point_size((enum suci_profile)sender->profile);
    const size_t size = pack_msin(output + point_size, digits);
    ecies_seal(&envelope, output + point_size, size, sender);
    memcpy(output, envelope.ephemeral_public, point_size);
    memcpy(output + point_size + size, envelope.tag, ECIES_TAG_SIZE);
    return hex_of(output, point_size + size + ECIES_TAG_SIZE);
}

bool suci_write(struct suci_text *out, struct imsi imsi, struct plmn home,
                const struct ecies_sender *sender, unsigned key_id)
{
    const struct imsi_text digits = imsi_format(imsi);
    /* As on a USIM, the home network says only how many of the IMSI's digits are the MNC. */
    const size_t network_digits = strlen(plmn_format(home).text);
    const char *msin = digits.text + network_digits;
    if (imsi_length(imsi) <= network_digits || (sender && (key_id == 0 || key_id > UINT8_MAX)))
        return false;
    const int length = snprintf(
        out->text, sizeof out->text, "suci-0-%.3s-%.*s-0-%u-%u-%s", digits.text,
        (int)network_digits - MCC_DIGITS, digits.text + MCC_DIGITS, sender ? sender->profile : 0U,
        sender ? key_id : 0U, sender ? scheme_output(msin, sender).text : msin);
    return (size_t)length < sizeof out->text;
}

bool suci_conceal(struct suci_text *out, struct imsi imsi, struct plmn home,
                  const struct suci_key *key, unsigned key_id, struct rng *rng)
{
    struct ecies_sender sender;
    const bool ok = (!key || suci_sender_draw(&sender, key, rng)) &&
                    suci_write(out, imsi, home, key ? &sender : NULL, key_id);
    wipe(&sender, sizeof sender);
    return ok;
}
