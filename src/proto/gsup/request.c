#include "proto/gsup/request.h"

enum { HAS_RAND = 1, HAS_AUTS = 2 };

static const enum gsup_tag echoed[] = {GSUP_IE_MESSAGE_CLASS, GSUP_IE_SESSION_ID,
                                       GSUP_IE_SMS_REFERENCE, GSUP_IE_SOURCE_NAME};

/* False if its value is wrong. Unknown elements are skipped, since the protocol keeps growing. */
static bool read_element(struct gsup_request *request, struct gsup_element element, unsigned *seen)
{
    struct resync *resync = &request->auth.resync;
    uint8_t byte = 0;
    switch (element.tag) {
    case GSUP_IE_RAND:
        *seen |= HAS_RAND;
        return gsup_copy(resync->rand.b, sizeof resync->rand.b, element.value);
    case GSUP_IE_AUTS:
        *seen |= HAS_AUTS;
        return gsup_copy(resync->auts.b, sizeof resync->auts.b, element.value);
    case GSUP_IE_DOMAIN:
        gsup_copy(&byte, 1, element.value);
        request->domain = (enum gsup_domain)byte;
        return byte == GSUP_PS || byte == GSUP_CS;
    case GSUP_IE_CURRENT_RAT:
        return gsup_copy(&request->rat, 1, element.value);
    case GSUP_IE_VECTOR_COUNT:
        gsup_copy(&byte, 1, element.value);
        request->auth.count = byte > 0 && byte < GSUP_MAX_VECTORS ? byte : GSUP_MAX_VECTORS;
        return element.value.size == 1;
    default:
        for (size_t i = 0; i < COUNT_OF(echoed); i++)
            request->has_echo |= element.tag == echoed[i];
        return true;
    }
}

enum gsup_cause gsup_read_request(struct gsup_request *request, const struct gsup_message *message)
{
    struct reader reader = reader_of(message->elements);
    unsigned seen = 0;
    bool valid = true;
    *request =
        (struct gsup_request){.message = *message,
                              .domain = GSUP_PS,
                              .auth = {.identity = message->imsi, .count = GSUP_MAX_VECTORS}};
    for (struct gsup_element element; gsup_next(&reader, &element);)
        valid &= read_element(request, element, &seen);
    request->auth.has_resync = seen && message->procedure == GSUP_SEND_AUTH_INFO;
    request->auth.separation = request->rat == GSUP_RAT_EUTRAN;
    if (!message->imsi.packed)
        return GSUP_INVALID_MANDATORY;
    if (reader.overrun)
        return GSUP_PROTOCOL_ERROR;
    return valid && seen != HAS_RAND && seen != HAS_AUTS ? GSUP_NO_CAUSE
                                                         : GSUP_CONDITIONAL_IE_ERROR;
}

void gsup_end_reply(struct buffer *out, const struct gsup_request *request, size_t start)
{
    for (size_t i = 0; request->has_echo && i < COUNT_OF(echoed); i++) {
        const enum gsup_tag tag = echoed[i];
        const struct span value = gsup_find(request->message.elements, tag);
        if (value.size == 0)
            continue;
        gsup_write(out, tag == GSUP_IE_SOURCE_NAME ? GSUP_IE_DESTINATION_NAME : tag, value);
        if (tag == GSUP_IE_SESSION_ID)
            gsup_write_byte(out, GSUP_IE_SESSION_STATE, GSUP_SESSION_END);
    }
    ipa_end(out, start);
}

void gsup_write_verdict(struct buffer *out, const struct gsup_request *request,
                        enum gsup_cause cause)
{
    const struct gsup_message *message = &request->message;
    const size_t start =
        gsup_begin(out, message->procedure, cause ? GSUP_ERROR : GSUP_RESULT, message->imsi);
    if (cause)
        gsup_write_byte(out, GSUP_IE_CAUSE, cause);
    gsup_end_reply(out, request, start);
}
