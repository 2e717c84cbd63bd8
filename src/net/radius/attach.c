/* An attach as a supplicant and its access point run it. */
#include "net/attach.h"

#include <errno.h>
#include <unistd.h>

#include "base/secret.h"
#include "config/wifi.h"
#include "net/sockets.h"
#include "proto/eap/peer.h"
#include "proto/radius/packet.h"

enum { TRIES = 3, TRY_MS = 2000, MAX_TURNS = 12 };

struct access_point {
    int fd;
    const struct attach_options *options;
    struct radius_secret secret;
    struct rng rng;
    uint8_t identifier;
    struct authenticator asked;
    struct radius_packet answer;
    uint8_t datagram[RADIUS_MAX_SIZE];

    struct card *card;
    struct attempt *attempt;
};

static bool connect_to(void *self, const struct attach_options *options, struct error *error)
{
    struct access_point *point = self;
    point->options = options;
    point->secret.text = options->secret;
    point->fd = socket_connect(&options->server, TRANSPORT_UDP, TRY_MS, error);
    return point->fd >= 0;
}

static bool await_answer(struct access_point *point, struct span request, struct error *error)
{
    for (unsigned tries = 0; tries < TRIES; tries++) {
        ssize_t size = send(point->fd, request.data, request.size, 0);
        for (unsigned strays = 0; size >= 0 && strays < MAX_TURNS; strays++) {
            size = recv(point->fd, point->datagram, sizeof point->datagram, 0);
            if (size >= 0 &&
                radius_read(&point->answer, (struct span){point->datagram, (size_t)size}) &&
                radius_answer_is_authentic(&point->answer, &point->asked, point->secret))
                return true;
        }
        if (size < 0 && errno != EAGAIN)
            return FAIL(error, "cannot reach the server: %s", strerror(errno));
    }
    return FAIL(error, "the server did not answer, which is also what it does for a wrong secret");
}

static bool ask(struct access_point *point, const struct eap_peer *peer, struct span eap,
                struct error *error)
{
    const struct span state = radius_find(&point->answer, RADIUS_STATE);
    struct buffer request = {0};
    rng_fill(&point->rng, point->asked.b, sizeof point->asked.b);
    radius_begin(&request, ACCESS_REQUEST, ++point->identifier, &point->asked);
    radius_put(&request, RADIUS_USER_NAME, span_of_text(peer->identity.text));
    radius_put(&request, RADIUS_NAS_IDENTIFIER, span_of_text("akalias"));
    radius_put_eap(&request, eap);
    if (state.data)
        radius_put(&request, RADIUS_STATE, state);
    radius_end_request(&request, point->secret);
    const bool ok = await_answer(point, buffer_span(&request), error);
    buffer_free(&request);
    return ok;
}

static void ask_card(void *context, const struct challenge *challenge, struct card_reply *reply)
{
    const struct access_point *point = context;
    if (point->attempt->round_count < MAX_ROUNDS)
        attempt_challenge(point->attempt, point->card, challenge, reply);
    else
        *reply = (struct card_reply){.verdict = CARD_MAC_FAILURE};
}

static bool judge(const struct access_point *point, const struct eap_peer *peer,
                  struct error *reason)
{
    struct key_msk msk;
    if (point->answer.code != ACCESS_ACCEPT || !peer->trusts_server)
        return FAIL(reason, "%s",
                    peer->failure ? peer->failure
                    : point->answer.code == ACCESS_REJECT
                        ? "Access-Reject; the server's log says why"
                        : "the server did not prove itself");
    const bool agreed = radius_read_msk(&msk, &point->answer, &point->asked, point->secret) &&
                        secret_equal(msk.b, peer->keys.msk.b, sizeof msk.b);
    wipe(&msk, sizeof msk);
    return agreed || FAIL(reason, "the supplicant and the access point have different keys");
}

static bool attach(void *self, struct card *card, struct attempt *attempt, struct error *error)
{
    struct access_point *point = self;
    const struct attach_options *options = point->options;
    struct eap_peer peer = {
        .method = options->method,
        .identity = eap_identity_permanent(options->method, attempt->identity.text, options->home),
        .ask_card = ask_card,
        .context = point};
    struct eap_packet request = {.code = EAP_REQUEST, .type = EAP_TYPE_IDENTITY};
    struct buffer heard = {0};
    struct buffer said = {0};
    bool ok = true;
    point->card = card;
    point->attempt = attempt;
    point->answer = (struct radius_packet){.code = ACCESS_CHALLENGE};
    for (unsigned turns = 0; ok && point->answer.code == ACCESS_CHALLENGE; turns++) {
        said.size = 0;
        eap_peer_respond(&peer, &request, &said);
        ok = ask(point, &peer, buffer_span(&said), error);
        heard.size = 0;
        if (ok)
            radius_gather_eap(&heard, &point->answer);
        if (ok && point->answer.code == ACCESS_CHALLENGE &&
            (turns == MAX_TURNS || !eap_read(&request, buffer_span(&heard))))
            ok = FAIL(error, "the server's EAP is malformed, or does not end");
    }
    attempt->attached = ok && judge(point, &peer, &attempt->reason);
    snprintf(attempt->user_name, sizeof attempt->user_name, "%s", peer.identity.text);
    eap_peer_free(&peer);
    buffer_free(&heard);
    buffer_free(&said);
    return ok;
}

static void disconnect(void *self)
{
    const struct access_point *point = self;
    if (point->fd >= 0)
        close(point->fd);
}

const struct access_network radius_access = {
    "radius",   RADIUS_PORT, "access point", true, sizeof(struct access_point),
    connect_to, attach,      disconnect};
