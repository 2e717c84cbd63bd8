/* A subscriber as text, field by field: what every file format and the command line boil down to.
 */
#ifndef AKALIAS_PROVISION_FIELDS_H
#define AKALIAS_PROVISION_FIELDS_H

#include "base/error.h"
#include "state/subscriber.h"

/* In the order of an export's columns. */
enum field {
    FIELD_IMSI,
    FIELD_SCHEME,
    FIELD_K,
    FIELD_OP,
    FIELD_OPC,
    FIELD_AMF,
    FIELD_SQN,
    FIELD_ALGORITHM,
    FIELD_RES_LEN,
    FIELD_ITERATIONS,
    FIELD_IND_BITS,
    FIELD_METHOD,
    FIELD_ICCID,
    FIELD_MSISDN,
    FIELD_IPV4,
    FIELD_PROFILE,
    FIELD_BARRED,
    FIELD_REVEAL,
    /* What an issued card depends on. */
    FIELD_ISSUED,
    FIELD_BUCKET,
    FIELD_POOL,
    FIELD_K_GROUP,
    FIELD_CURRENT,
    FIELD_NEXT,
    FIELD_COUNT
};

extern const char *const field_names[FIELD_COUNT];

/* A column's title in any of its usual spellings. FIELD_COUNT if it is none of ours. */
enum field field_of_title(const char *title);

enum { SQN_HEX_DIGITS = 2 * SQN_SIZE };

/* A leading 0x always means hex. */
enum sqn_base { SQN_BY_ITS_LOOK = 0, SQN_DECIMAL = 10, SQN_HEX = 16 };

struct row {
    const char *text[FIELD_COUNT]; /* NULL or empty if not given */
    enum sqn_base sqn_base;
    bool sqn_is_next; /* rather than the last one used */
};

static inline bool row_has(const struct row *row, enum field field)
{
    return row->text[field] && row->text[field][0];
}

/* Sets the fields that the row gives, but for the profile, the pool and K_group. */
bool row_apply(const struct row *row, struct subscriber *subscriber, struct error *error);

/* On failure `culprit` is the field at fault, or FIELD_ISSUED for any of an issued card's. */
bool row_apply_blaming(const struct row *row, struct subscriber *subscriber, enum field *culprit,
                       struct error *error);

bool imsi_from_text(struct imsi *imsi, const char *text, struct error *error);

/* Exactly `size` bytes. The message names `what`, and never quotes the text. */
bool hex_from_text(uint8_t *bytes, size_t size, const char *text, const char *what,
                   struct error *error);

const char *algorithm_name(enum algorithm algorithm);
const char *method_name(enum auth_method method);

/* Without cards' state and keys, `to` takes the one field from `from`. Says if they differed. */
bool field_copy(struct subscriber *to, const struct subscriber *from, enum field field);

#endif
