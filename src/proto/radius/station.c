#include "proto/radius/station.h"

#include "base/secret.h"

enum { MAX_TURNS = 12 };

bool station_write_request(struct station *station, struct buffer *out, uint8_t identifier,
                           const struct radius_packet *challenge, struct rng *rng)
{
    const struct span state = challenge ? radius_find(challenge, RADIUS_STATE) : (struct span){0};
    struct eap_packet request = {.code = EAP_REQUEST, .type = EAP_TYPE_IDENTITY};
    struct buffer heard = {0};
    struct buffer said = {0};
    if (challenge)
        radius_gather_eap(&heard, challenge);
    const bool ok =
        station->turns++ <= MAX_TURNS && (!challenge || eap_read(&request, buffer_span(&heard)));
    if (ok) {
        eap_peer_respond(&station->peer, &request, &said);
        rng_fill(rng, station->asked.b, sizeof station->asked.b);
        out->size = 0;
        radius_begin(out, ACCESS_REQUEST, identifier, &station->asked);
        radius_put(out, RADIUS_USER_NAME, span_of_text(station->peer.identity.text));
        radius_put(out, RADIUS_NAS_IDENTIFIER, span_of_text("akalias"));
        radius_put_eap(out, buffer_span(&said));
        if (state.data)
            radius_put(out, RADIUS_STATE, state);
        radius_end_request(out, station->secret);
    }
    buffer_free(&heard);
    buffer_free(&said);
    return ok;
}

bool station_is_accepted(const struct station *station, const struct radius_packet *answer,
                         struct error *reason)
{
    const struct eap_peer *peer = &station->peer;
    struct key_msk msk;
    if (answer->code != ACCESS_ACCEPT || !peer->trusts_server)
        return FAIL(reason, "%s",
                    peer->failure                   ? peer->failure
                    : answer->code == ACCESS_REJECT ? "Access-Reject; the server's log says why"
                                                    : "the server did not prove itself");
    const bool agreed = radius_read_msk(&msk, answer, &station->asked, station->secret) &&
                        secret_equal(msk.b, peer->keys.msk.b, sizeof msk.b);
    wipe(&msk, sizeof msk);
    return agreed || FAIL(reason, "the supplicant and the access point have different keys");
}
