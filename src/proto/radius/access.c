#include "proto/radius/access.h"

#include "home/nodes.h"

enum { TERMINATE_BY_ASKING_AGAIN = 1 };

/* No User-Name and no Class: the access point has the peer's own identity, and gets no other. */
static void put_acceptance(struct buffer *out, const struct eap_server *server, struct home *home,
                           const struct access_request *request)
{
    const uint32_t timeout = home->config->radius.session_timeout;
    radius_put_msk(out, &request->exchange.keys.msk, request->secret, home->context.rng);
    if (timeout > 0) {
        radius_put_number(out, RADIUS_SESSION_TIMEOUT, timeout);
        radius_put_number(out, RADIUS_TERMINATION_ACTION, TERMINATE_BY_ASKING_AGAIN);
    }
    if (radius_find(&request->packet, RADIUS_CHARGEABLE_USER_IDENTITY).data) {
        const struct nai_text name = eap_chargeable_identity(server, home, &request->exchange);
        radius_put(out, RADIUS_CHARGEABLE_USER_IDENTITY, span_of_text(name.text));
    }
}

struct eap_result access_serve(struct buffer *out, struct eap_server *server, struct home *home,
                               struct access_request *request)
{
    static const enum radius_code codes[] = {[EAP_CONTINUE] = ACCESS_CHALLENGE,
                                             [EAP_ACCEPT] = ACCESS_ACCEPT,
                                             [EAP_REJECT] = ACCESS_REJECT};
    const struct eap_access access = {request->client->network_name, wifi_ind(home->context.state)};
    struct buffer heard = {0};
    struct buffer said = {0};
    radius_gather_eap(&heard, &request->packet);
    struct eap_result result =
        eap_serve(server, home, access, &request->exchange, buffer_span(&heard), &said);
    if (result.verdict != EAP_IGNORE) {
        radius_begin(out, codes[result.verdict], request->packet.identifier,
                     &request->packet.authenticator);
        radius_put_eap(out, buffer_span(&said));
        if (result.verdict == EAP_CONTINUE)
            radius_put(out, RADIUS_STATE, SPAN_OF(request->id.b));
        if (result.verdict == EAP_ACCEPT)
            put_acceptance(out, server, home, request);
        if (!radius_end_answer(out, &request->packet, request->secret)) {
            result.verdict = EAP_IGNORE;
            out->size = 0;
        }
    }
    buffer_free(&heard);
    buffer_free(&said);
    return result;
}

bool access_answer_bare(struct buffer *out, enum radius_code code,
                        const struct radius_packet *request, struct radius_secret secret)
{
    const struct span eap = radius_find(request, RADIUS_EAP_MESSAGE);
    radius_begin(out, code, request->identifier, &request->authenticator);
    if (code == ACCESS_REJECT && eap.size >= 2) {
        const uint8_t failure[] = {EAP_FAILURE, eap.data[1], 0, 4};
        radius_put_eap(out, SPAN_OF(failure));
    }
    return radius_end_answer(out, request, secret);
}
