#include "provision/fields.h"

#include <ctype.h>

#include "aka/aka.h"
#include "base/address.h"
#include "base/secret.h"
#include "base/text.h"
#include "scheme/scheme.h"

#define SPREADSHEET_ADVICE "use the original file, or give the column the format Text"

const char *const field_names[FIELD_COUNT] = {
    "imsi",    "scheme",     "k",        "op",     "opc",   "amf",     "sqn",     "algorithm",
    "res_len", "iterations", "ind_bits", "method", "iccid", "msisdn",  "ipv4",    "profile",
    "barred",  "reveal",     "issued",   "bucket", "pool",  "k_group", "current", "next",
};

static const char *const algorithms[] = {"milenage", "tuak"};
static const char *const methods[] = {"5G_AKA", "EAP_AKA_PRIME"};

const char *algorithm_name(enum algorithm algorithm)
{
    return algorithms[algorithm];
}

const char *method_name(enum auth_method method)
{
    return methods[method];
}

/* Only letters and digits count, in any case, and a remark in brackets does not. */
static bool is_spelling_of(const char *title, const char *name)
{
    for (;; title++, name++) {
        while (*title && *title != '(' && !isalnum((unsigned char)*title))
            title++;
        name += *name == '_';
        if (!*title || *title == '(' || tolower((unsigned char)*title) != *name)
            return (!*title || *title == '(') && !*name;
    }
}

enum field field_of_title(const char *title)
{
    static const struct {
        const char *name;
        enum field field;
    } others[] = {{"ki", FIELD_K},           {"key", FIELD_K},
                  {"supi", FIELD_IMSI},      {"topc", FIELD_OPC},
                  {"top", FIELD_OP},         {"sernb", FIELD_ICCID},
                  {"algo", FIELD_ALGORITHM}, {"indbitlen", FIELD_IND_BITS}};
    for (size_t i = 0; i < COUNT_OF(others); i++)
        if (is_spelling_of(title, others[i].name))
            return others[i].field;
    enum field field = 0;
    while (field < FIELD_COUNT && !is_spelling_of(title, field_names[field]))
        field++;
    return field;
}

/* Such as 1.01E+12 or 1,010,000. */
static bool looks_calculated(const char *text)
{
    return isdigit((unsigned char)*text) && !text[strspn(text, "0123456789.,Ee+-")] &&
           strpbrk(text, ".,+");
}

static bool damaged_number(const char *what, const char *text, struct error *error)
{
    return FAIL(error, "%s is %.24s: a spreadsheet has made a number of it; " SPREADSHEET_ADVICE,
                what, text);
}

/* A key in the wrong column must not reach a log. */
static const char *quotable(const char *text)
{
    return strlen(text) < 24 ? text : "...";
}

bool imsi_from_text(struct imsi *imsi, const char *text, struct error *error)
{
    if (strncasecmp(text, "imsi-", 5) == 0)
        text += 5;
    const size_t length = strlen(text);
    *imsi = imsi_parse(text, length);
    if (looks_calculated(text))
        return damaged_number("the IMSI", text, error);
    if (!imsi->packed || length < IMSI_MIN_DIGITS)
        return FAIL(error, "the IMSI '%s' is not %d to %d digits", quotable(text), IMSI_MIN_DIGITS,
                    IMSI_MAX_DIGITS);
    /* No country code starts with 1, so this was the test network's 001. */
    if (text[0] == '1' && length <= IMSI_MAX_DIGITS - 2)
        return FAIL(
            error,
            "the IMSI %s has lost its leading zeros, as in a spreadsheet; " SPREADSHEET_ADVICE,
            text);
    return true;
}

static const char *without_0x(const char *text)
{
    return text[0] == '0' && (text[1] | 0x20) == 'x' ? text + 2 : text;
}

bool hex_from_text(uint8_t *bytes, size_t size, const char *text, const char *what,
                   struct error *error)
{
    size_t digits = 0;
    text = without_0x(text);
    if (hex_parse(bytes, size, text) == size)
        return true;
    if (looks_calculated(text))
        return FAIL(error, "a spreadsheet has made a number of %s; " SPREADSHEET_ADVICE, what);
    for (const char *c = text; *c; c++) {
        if (!isxdigit((unsigned char)*c) && *c != ' ')
            return FAIL(error, "%s has a character that is not a hex digit, at place %zu", what,
                        (size_t)(c - text) + 1);
        digits += *c != ' ';
    }
    return FAIL(error, "%s must be %zu hex digits, and has %zu%s", what, 2 * size, digits,
                digits < 2 * size && text_is_digits(text)
                    ? ": a spreadsheet may have dropped its leading zeros"
                    : "");
}

static bool read_small(uint8_t *value, const struct row *row, enum field field, unsigned max,
                       struct error *error)
{
    uint64_t number = *value;
    if (row_has(row, field) && !number_parse(&number, row->text[field], 10, max))
        return FAIL(error, "%s must be a number up to %u", field_names[field], max);
    *value = (uint8_t)number;
    return true;
}

static bool read_truth(bool *flag, const struct row *row, enum field field, struct error *error)
{
    return !row_has(row, field) || flag_parse(flag, row->text[field]) ||
           FAIL(error, "%s must be true or false", field_names[field]);
}

static bool read_choice(uint8_t *value, const struct row *row, enum field field,
                        const char *const names[2], struct error *error)
{
    if (!row_has(row, field))
        return true;
    const char *text = row->text[field];
    const int index = word_index(strcasecmp(text, "mil") == 0 ? "milenage" : text, names, 2);
    *value = index > 0;
    return index >= 0 || FAIL(error, "%s must be %s or %s, not '%s'", field_names[field], names[0],
                              names[1], quotable(text));
}

static bool read_k(struct credentials *keys, const char *text, struct error *error)
{
    struct key_k k = {0};
    const bool is_long = hex_parse(k.b, sizeof k.b, without_0x(text)) == sizeof k.b;
    k.size = is_long ? 32 : 16;
    const bool ok = is_long || hex_from_text(k.b, k.size, text, "K", error);
    keys->k = k;
    wipe(&k, sizeof k);
    return ok && (!is_long || keys->algorithm == ALGORITHM_TUAK ||
                  FAIL(error, "K has 64 hex digits, which only the algorithm tuak takes"));
}

static bool read_opc(struct credentials *keys, const struct row *row, struct error *error)
{
    const bool tuak = keys->algorithm == ALGORITHM_TUAK;
    struct key_op op = {0};
    keys->opc = (struct key_opc){0};
    if (row_has(row, FIELD_OPC))
        return hex_from_text(keys->opc.b, opc_size(keys), row->text[FIELD_OPC],
                             tuak ? "TOPc" : "OPc", error);
    const bool ok =
        hex_from_text(op.b, opc_size(keys), row->text[FIELD_OP], tuak ? "TOP" : "OP", error);
    if (ok)
        aka_derive_opc(keys, &op);
    wipe(&op, sizeof op);
    return ok;
}

/* Says if the row lacks the field, which is to blame for whatever fails next. */
static bool lacks(const struct row *row, enum field field, enum field *culprit)
{
    *culprit = field;
    return !row_has(row, field);
}

static bool read_credentials(struct credentials *keys, const struct row *row, enum field *culprit,
                             struct error *error)
{
    const uint8_t algorithm = keys->algorithm;
    if (!read_choice(&keys->algorithm, row, *culprit = FIELD_ALGORITHM, algorithms, error) ||
        !read_small(&keys->res_size, row, *culprit = FIELD_RES_LEN, RES_MAX_SIZE, error) ||
        !read_small(&keys->iterations, row, *culprit = FIELD_ITERATIONS, UINT8_MAX, error) ||
        !(lacks(row, FIELD_K, culprit) || read_k(keys, row->text[FIELD_K], error)))
        return false;
    if (keys->k.size == 0)
        return true;
    *culprit = keys->iterations == 0         ? FIELD_ITERATIONS
               : row_has(row, FIELD_RES_LEN) ? FIELD_RES_LEN
                                             : FIELD_ALGORITHM;
    if (!aka_credentials_valid(keys))
        return FAIL(error, "%s",
                    keys->algorithm == ALGORITHM_TUAK
                        ? "TUAK takes a RES of 4, 8 or 16 bytes, and at least one iteration"
                        : "Milenage takes a K of 16 bytes and a RES of 4 to 8");
    if (!lacks(row, FIELD_OP, culprit) || !lacks(row, FIELD_OPC, culprit))
        return read_opc(keys, row, error);
    /* OPc is made from K, so the old one cannot suit a new K. */
    return (!row_has(row, FIELD_K) && keys->algorithm == algorithm) ||
           FAIL(error, "there is a K but neither OPc nor OP; give the operator's OP with --op");
}

static bool read_sqn(struct sqn *sqn, const struct row *row, struct error *error)
{
    const char *text = without_0x(row->text[FIELD_SQN]);
    unsigned base = text == row->text[FIELD_SQN] ? row->sqn_base : SQN_HEX;
    if (looks_calculated(text))
        return damaged_number("the SQN", text, error);
    if (base == SQN_BY_ITS_LOOK) {
        if (text_is_digits(text) && strlen(text) > 1 && strlen(text) != SQN_HEX_DIGITS)
            return FAIL(error, "the SQN %s could be decimal or hex; say which with --sqn-base",
                        quotable(text));
        base = SQN_HEX;
    }
    if (!number_parse(&sqn->value, text, base, SQN_MAX))
        return FAIL(error, "the SQN '%s' is not a %s number of at most 48 bits", quotable(text),
                    base == SQN_HEX ? "hex" : "decimal");
    if (row->sqn_is_next && sqn->value > 0)
        sqn->value--;
    return true;
}

static bool is_none(const char *text)
{
    return strcasecmp(text, "none") == 0;
}

static bool read_iccid(char iccid[ICCID_MAX_DIGITS + 1], const char *text, struct error *error)
{
    const size_t digits = is_none(text) ? 0 : strspn(text, "0123456789");
    if (looks_calculated(text))
        return damaged_number("the ICCID", text, error);
    if (!is_none(text) && (digits > ICCID_MAX_DIGITS || text[digits + strspn(text + digits, "Ff")]))
        return FAIL(error, "the ICCID must be at most %d digits", ICCID_MAX_DIGITS);
    memset(iccid, 0, ICCID_MAX_DIGITS + 1);
    memcpy(iccid, text, digits);
    return true;
}

static bool read_msisdn(struct imsi *msisdn, const char *text, struct error *error)
{
    if (looks_calculated(text))
        return damaged_number("the MSISDN", text, error);
    text += *text == '+';
    *msisdn = imsi_parse(text, strlen(text));
    return msisdn->packed || is_none(text) ||
           FAIL(error, "the MSISDN '%s' is not 1 to %d digits", quotable(text), IMSI_MAX_DIGITS);
}

static bool read_ipv4(uint8_t ipv4[4], const char *text, struct error *error)
{
    struct ip_address address = {.size = 4};
    if (!is_none(text) && strcasecmp(text, "dynamic") != 0 &&
        (!ip_parse(&address, text) || address.size != 4))
        return FAIL(error, "'%s' is not an IPv4 address", quotable(text));
    memcpy(ipv4, address.b, 4);
    return true;
}

static bool read_scheme(uint8_t *scheme, const char *text, struct error *error)
{
    enum scheme_id id = SCHEME_PLAIN;
    const bool known = scheme_find(&id, text);
    *scheme = (uint8_t)id;
    return known ||
           FAIL(error, "'%s' is not a scheme; there are %s", quotable(text), scheme_names());
}

static bool read_card_state(struct subscriber *subscriber, const struct row *row,
                            struct error *error)
{
    bool issued = false;
    uint64_t bucket = 0;
    if (!read_truth(&issued, row, FIELD_ISSUED, error))
        return false;
    if (issued && scheme_of(subscriber)->uses_pool)
        subscriber->issued |= 1U << subscriber->scheme;
    if (row_has(row, FIELD_BUCKET)) {
        if (!number_parse(&bucket, row->text[FIELD_BUCKET], 10, UINT16_MAX))
            return FAIL(error, "bucket must be a number up to %d", UINT16_MAX);
        subscriber->has_bucket = true;
        subscriber->bucket = (uint16_t)bucket;
    }
    struct holdings *holds = &subscriber->holds;
    return (!row_has(row, FIELD_CURRENT) ||
            imsi_from_text(&holds->current, row->text[FIELD_CURRENT], error)) &&
           (!row_has(row, FIELD_NEXT) ||
            imsi_from_text(&holds->next, row->text[FIELD_NEXT], error));
}

bool row_apply_blaming(const struct row *row, struct subscriber *to, enum field *culprit,
                       struct error *error)
{
    const char *const *text = row->text;
    return (lacks(row, FIELD_IMSI, culprit) ||
            imsi_from_text(&to->imsi, text[FIELD_IMSI], error)) &&
           (lacks(row, FIELD_SCHEME, culprit) ||
            read_scheme(&to->scheme, text[FIELD_SCHEME], error)) &&
           read_credentials(&to->keys, row, culprit, error) &&
           (lacks(row, FIELD_AMF, culprit) ||
            hex_from_text(to->amf.b, sizeof to->amf.b, text[FIELD_AMF], "AMF", error)) &&
           (lacks(row, FIELD_SQN, culprit) || read_sqn(&to->sqn, row, error)) &&
           read_small(&to->ind_bits, row, *culprit = FIELD_IND_BITS, IND_MAX_BITS, error) &&
           read_choice(&to->method, row, *culprit = FIELD_METHOD, methods, error) &&
           (lacks(row, FIELD_ICCID, culprit) || read_iccid(to->iccid, text[FIELD_ICCID], error)) &&
           (lacks(row, FIELD_MSISDN, culprit) ||
            read_msisdn(&to->msisdn, text[FIELD_MSISDN], error)) &&
           (lacks(row, FIELD_IPV4, culprit) || read_ipv4(to->ipv4, text[FIELD_IPV4], error)) &&
           read_truth(&to->barred, row, *culprit = FIELD_BARRED, error) &&
           read_truth(&to->reveal, row, *culprit = FIELD_REVEAL, error) &&
           (*culprit = FIELD_ISSUED, read_card_state(to, row, error));
}

bool row_apply(const struct row *row, struct subscriber *subscriber, struct error *error)
{
    return row_apply_blaming(row, subscriber, &(enum field){0}, error);
}

#define MEMBER(name)                                                            \
    {                                                                           \
        offsetof(struct subscriber, name), sizeof((struct subscriber *)0)->name \
    }

bool field_copy(struct subscriber *to, const struct subscriber *from, enum field field)
{
    static const struct {
        size_t offset;
        size_t size;
    } members[FIELD_COUNT] = {
        [FIELD_SCHEME] = MEMBER(scheme),         [FIELD_AMF] = MEMBER(amf),
        [FIELD_RES_LEN] = MEMBER(keys.res_size), [FIELD_IND_BITS] = MEMBER(ind_bits),
        [FIELD_METHOD] = MEMBER(method),         [FIELD_ICCID] = MEMBER(iccid),
        [FIELD_MSISDN] = MEMBER(msisdn),         [FIELD_IPV4] = MEMBER(ipv4),
        [FIELD_PROFILE] = MEMBER(profile),       [FIELD_BARRED] = MEMBER(barred),
        [FIELD_REVEAL] = MEMBER(reveal),
    };
    char *target = (char *)to + members[field].offset;
    const char *source = (const char *)from + members[field].offset;
    const bool differed = memcmp(target, source, members[field].size) != 0;
    memcpy(target, source, members[field].size);
    return differed;
}
