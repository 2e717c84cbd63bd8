#include "proto/diameter/base.h"

static void write_application(struct buffer *out, uint32_t application)
{
    const size_t group = group_begin(out, AVP_VENDOR_SPECIFIC_APPLICATION_ID);
    avp_write_number(out, AVP_VENDOR_ID, VENDOR_3GPP);
    avp_write_number(out, AVP_AUTH_APPLICATION_ID, application);
    group_end(out, group);
}

static void write_origin(struct buffer *out, const struct diameter_node *us)
{
    avp_write_text(out, AVP_ORIGIN_HOST, us->host);
    avp_write_text(out, AVP_ORIGIN_REALM, us->realm);
}

size_t request_begin(struct buffer *out, const struct diameter_node *us, uint32_t application,
                     uint32_t command, uint32_t id)
{
    /* Section 3: the End-to-End Identifier starts with the time, so as to differ after a restart.
     */
    const struct diameter_message header = {.flags =
                                                FLAG_REQUEST | (application ? FLAG_PROXIABLE : 0),
                                            .command = command,
                                            .application = application,
                                            .hop_by_hop = id,
                                            .end_to_end = (us->started << 20) + id};
    const size_t start = diameter_begin(out, &header);
    if (application) {
        const size_t session = group_begin(out, AVP_SESSION_ID);
        write_texts(out, (const char *[]){us->host, ";", NULL});
        write_decimal(out, us->started);
        write_be(out, 1, ';');
        write_decimal(out, id);
        group_end(out, session);
        write_application(out, application);
        avp_write_number(out, AVP_AUTH_SESSION_STATE, NO_STATE_MAINTAINED);
    }
    write_origin(out, us);
    return start;
}

static void write_result(struct buffer *out, const struct result *result)
{
    if (!result->experimental) {
        avp_write_number(out, AVP_RESULT_CODE, result->code);
        return;
    }
    const size_t group = group_begin(out, AVP_EXPERIMENTAL_RESULT);
    avp_write_number(out, AVP_VENDOR_ID, VENDOR_3GPP);
    avp_write_number(out, AVP_EXPERIMENTAL_RESULT_CODE, result->code);
    group_end(out, group);
}

size_t answer_begin(struct buffer *out, const struct diameter_node *us,
                    const struct diameter_message *request, const struct result *result)
{
    const bool protocol_error = !result->experimental && result->code / 1000 == 3;
    const bool ours = request->application == us->application;
    struct diameter_message header = *request;
    header.flags = (request->flags & FLAG_PROXIABLE) | (protocol_error ? FLAG_ERROR : 0);
    const size_t start = diameter_begin(out, &header);
    const struct span session = avp_find(request->avps, AVP_SESSION_ID).data;
    if (session.data)
        avp_write_bytes(out, AVP_SESSION_ID, session.data, session.size);
    if (ours && !protocol_error)
        write_application(out, us->application);
    write_result(out, result);
    /* Without it, Open5GS drops even a "too busy" and tells the phone nothing. */
    if (ours && (!protocol_error || result->code == DIAMETER_TOO_BUSY))
        avp_write_number(out, AVP_AUTH_SESSION_STATE, NO_STATE_MAINTAINED);
    write_origin(out, us);
    if (result->message)
        avp_write_text(out, AVP_ERROR_MESSAGE, result->message);
    if (result->has_failed_avp) {
        const size_t group = group_begin(out, AVP_FAILED_AVP);
        avp_write(out, &result->failed_avp);
        group_end(out, group);
    }
    return start;
}

/* 6.2: proxies get their Proxy-Info back, in order. */
void answer_end(struct buffer *out, const struct diameter_message *request, size_t start)
{
    struct reader in = reader_of(request->avps);
    struct avp avp;
    while (avp_read(&avp, &in))
        if (avp_is(&avp, AVP_PROXY_INFO))
            avp_write(out, &avp);
    diameter_end(out, start);
}

void answer_write(struct buffer *out, const struct diameter_node *us,
                  const struct diameter_message *request, struct result result)
{
    answer_end(out, request, answer_begin(out, us, request, &result));
}

struct result answer_result(const struct diameter_message *answer, struct span *message)
{
    struct reader in = reader_of(answer->avps);
    struct result result = {0};
    struct span words = {0};
    for (struct avp avp; avp_read(&avp, &in);) {
        if (avp_is(&avp, AVP_EXPERIMENTAL_RESULT)) {
            result.code = avp_number(avp_find(avp.data, AVP_EXPERIMENTAL_RESULT_CODE), 0);
            result.experimental = true;
        } else if (avp_is(&avp, AVP_RESULT_CODE) && !result.experimental) {
            result.code = avp_number(avp, 0);
        } else if (avp_is(&avp, AVP_ERROR_MESSAGE)) {
            words = avp.data;
        }
    }
    if (message)
        *message = words;
    return result;
}

void capabilities_write(struct buffer *out, const struct diameter_node *us,
                        const struct ip_address *address)
{
    avp_write_address(out, AVP_HOST_IP_ADDRESS, address);
    avp_write_number(out, AVP_VENDOR_ID, 0);
    avp_write_text(out, AVP_PRODUCT_NAME, "akalias");
    avp_write_number(out, AVP_SUPPORTED_VENDOR_ID, VENDOR_3GPP);
    write_application(out, us->application);
    if (us->second_application)
        write_application(out, us->second_application);
}

void watchdog_write(struct buffer *out, const struct diameter_node *us, uint32_t id)
{
    diameter_end(out, request_begin(out, us, 0, COMMAND_WATCHDOG, id));
}

void disconnect_write(struct buffer *out, const struct diameter_node *us, uint32_t id,
                      enum disconnect_cause cause)
{
    const size_t start = request_begin(out, us, 0, COMMAND_DISCONNECT, id);
    avp_write_number(out, AVP_DISCONNECT_CAUSE, cause);
    diameter_end(out, start);
}
