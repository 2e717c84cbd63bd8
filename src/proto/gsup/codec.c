#include "proto/gsup/codec.h"

#include "base/tbcd.h"

enum { ROLE_BITS = 3 };

bool gsup_read(struct gsup_message *message, const struct ipa_frame *frame)
{
    struct reader reader = reader_of(frame->body);
    struct gsup_element first;
    if (!ipa_is_gsup(frame) || reader.left == 0)
        return false;
    const uint8_t type = read_u8(&reader);
    *message = (struct gsup_message){.procedure = (enum gsup_procedure)(type & ~ROLE_BITS),
                                     .role = (enum gsup_role)(type & ROLE_BITS)};
    if (gsup_next(&reader, &first) && first.tag == GSUP_IE_IMSI)
        message->imsi = tbcd_read(first.value);
    if (message->imsi.packed >> 4 * IMSI_MIN_DIGITS == 0)
        message->imsi = (struct imsi){0};
    message->elements = read_span(&reader, reader.left);
    return true;
}

struct span gsup_find(struct span elements, enum gsup_tag tag)
{
    struct reader reader = reader_of(elements);
    for (struct gsup_element element; gsup_next(&reader, &element);)
        if (element.tag == tag)
            return element.value;
    return (struct span){0};
}

uint8_t gsup_find_byte(struct span elements, enum gsup_tag tag)
{
    const struct span value = gsup_find(elements, tag);
    return value.size == 1 ? value.data[0] : 0;
}

const char *gsup_cause_text(unsigned cause)
{
    static const char *const texts[] = {
        [GSUP_IMSI_UNKNOWN] = "IMSI unknown",
        [GSUP_GPRS_NOT_ALLOWED] = "GPRS services not allowed",
        [GSUP_PLMN_NOT_ALLOWED] = "PLMN not allowed",
        [GSUP_AREA_NOT_ALLOWED] = "roaming not allowed in this location area",
        [GSUP_NETWORK_FAILURE] = "network failure",
        [GSUP_CONGESTION] = "congestion",
        [GSUP_INVALID_MANDATORY] = "invalid mandatory information",
        [GSUP_NOT_IMPLEMENTED] = "message type not implemented",
        [GSUP_CONDITIONAL_IE_ERROR] = "conditional IE error",
        [GSUP_PROTOCOL_ERROR] = "protocol error",
    };
    return cause < COUNT_OF(texts) && texts[cause] ? texts[cause] : "see TS 24.008 10.5.5.14";
}

size_t gsup_begin(struct buffer *out, enum gsup_procedure procedure, enum gsup_role role,
                  struct imsi imsi)
{
    const size_t start = ipa_begin(out, IPA_STREAM_OSMOCOM, IPA_EXTENSION_GSUP);
    write_be(out, 1, (unsigned)procedure | (unsigned)role);
    const size_t digits = gsup_open(out, GSUP_IE_IMSI);
    tbcd_write(out, imsi);
    gsup_close(out, digits);
    return start;
}
