#include "proto/gsup/client.h"

#include "base/tbcd.h"
#include "base/text.h"

bool gsup_client_control(struct buffer *out, const struct ipa_frame *frame, const char *name)
{
    if (ipa_is_control(frame, IPA_PING))
        ipa_write_control(out, IPA_PONG);
    if (!ipa_is_control(frame, IPA_ID_GET))
        return false;
    ipa_write_id_response(out, name);
    return true;
}

void gsup_write_auth_request(struct buffer *out, struct imsi imsi, enum gsup_domain domain,
                             unsigned count, const struct resync *resync)
{
    const size_t start = gsup_begin(out, GSUP_SEND_AUTH_INFO, GSUP_REQUEST, imsi);
    gsup_write_byte(out, GSUP_IE_DOMAIN, domain);
    if (count > 0)
        gsup_write_byte(out, GSUP_IE_VECTOR_COUNT, count);
    if (resync) {
        gsup_write(out, GSUP_IE_AUTS, SPAN_OF(resync->auts.b));
        gsup_write(out, GSUP_IE_RAND, SPAN_OF(resync->rand.b));
    }
    ipa_end(out, start);
}

void gsup_write_simple(struct buffer *out, enum gsup_procedure procedure, enum gsup_role role,
                       struct imsi imsi, enum gsup_domain domain)
{
    const size_t start = gsup_begin(out, procedure, role, imsi);
    gsup_write_byte(out, GSUP_IE_DOMAIN, domain);
    ipa_end(out, start);
}

static bool read_tuple(struct gsup_tuple *tuple, struct span elements)
{
    struct challenge *challenge = &tuple->vector.challenge;
    struct response *expected = &tuple->vector.expected;
    struct span parts[GSUP_IE_RES + 1 - GSUP_IE_RAND] = {{0}};
    struct reader reader = reader_of(elements);
    for (struct gsup_element element; gsup_next(&reader, &element);)
        if (element.tag >= GSUP_IE_RAND && element.tag <= GSUP_IE_RES)
            parts[element.tag - GSUP_IE_RAND] = element.value;
#define PART(name) parts[GSUP_IE_##name - GSUP_IE_RAND]
    expected->res = (struct res){.size = (uint8_t)PART(RES).size};
    tuple->has_gsm = gsup_copy(tuple->gsm.sres, sizeof tuple->gsm.sres, PART(SRES)) &&
                     gsup_copy(tuple->gsm.kc, sizeof tuple->gsm.kc, PART(KC));
    return !reader.overrun && PART(RES).size >= RES_MIN_SIZE && PART(RES).size <= RES_MAX_SIZE &&
           gsup_copy(expected->res.b, expected->res.size, PART(RES)) &&
           gsup_copy(challenge->rand.b, sizeof challenge->rand.b, PART(RAND)) &&
           gsup_copy(challenge->autn.b, sizeof challenge->autn.b, PART(AUTN)) &&
           gsup_copy(expected->ck.b, sizeof expected->ck.b, PART(CK)) &&
           gsup_copy(expected->ik.b, sizeof expected->ik.b, PART(IK));
#undef PART
}

bool gsup_read_answer(struct gsup_answer *answer, const struct ipa_frame *frame)
{
    answer->cause = answer->count = 0;
    if (!gsup_read(&answer->message, frame))
        return false;
    struct reader reader = reader_of(answer->message.elements);
    for (struct gsup_element element; gsup_next(&reader, &element);) {
        if (element.tag == GSUP_IE_CAUSE && element.value.size == 1)
            answer->cause = element.value.data[0];
        if (element.tag == GSUP_IE_TUPLE &&
            (answer->count == GSUP_MAX_VECTORS ||
             !read_tuple(&answer->tuples[answer->count++], element.value)))
            return false;
    }
    return !reader.overrun;
}

struct imsi gsup_read_msisdn(const struct gsup_message *message)
{
    struct reader reader = reader_of(gsup_find(message->elements, GSUP_IE_MSISDN));
    return tbcd_read(read_span(&reader, read_u8(&reader)));
}

void gsup_read_apn(char apn[APN_NAME_MAX + 1], const struct gsup_message *message)
{
    struct reader labels =
        reader_of(gsup_find(gsup_find(message->elements, GSUP_IE_PDP_INFO), GSUP_IE_APN));
    size_t length = 0;
    while (labels.left > 0) {
        const struct span label = read_span(&labels, read_u8(&labels));
        if (length + label.size > APN_NAME_MAX)
            break;
        bytes_copy((uint8_t *)apn + length, label.data, label.size);
        length += label.size;
        apn[length++] = '.';
    }
    apn[length ? length - 1 : 0] = '\0';
    text_make_printable(apn);
}
