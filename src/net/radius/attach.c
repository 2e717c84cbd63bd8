/* An attach as a supplicant and its access point run it. */
#include "net/attach.h"

#include <errno.h>
#include <unistd.h>

#include "config/wifi.h"
#include "net/sockets.h"
#include "proto/radius/station.h"

enum { TRIES = 3, TRY_MS = 2000, MAX_STRAYS = 12 };

struct access_point {
    int fd;
    const struct attach_options *options;
    struct rng rng;
    uint8_t identifier;
    struct radius_packet answer;
    uint8_t datagram[RADIUS_MAX_SIZE];

    struct card *card;
    struct attempt *attempt;
};

static bool connect_to(void *self, const struct attach_options *options, struct error *error)
{
    struct access_point *point = self;
    point->options = options;
    point->fd = socket_connect(&options->server, TRANSPORT_UDP, TRY_MS, error);
    return point->fd >= 0;
}

static bool await_answer(struct access_point *point, const struct station *station,
                         struct span request, struct error *error)
{
    for (unsigned tries = 0; tries < TRIES; tries++) {
        ssize_t size = send(point->fd, request.data, request.size, 0);
        for (unsigned strays = 0; size >= 0 && strays < MAX_STRAYS; strays++) {
            size = recv(point->fd, point->datagram, sizeof point->datagram, 0);
            if (size >= 0 &&
                radius_read(&point->answer, (struct span){point->datagram, (size_t)size}) &&
                radius_answer_is_authentic(&point->answer, &station->asked, station->secret))
                return true;
        }
        if (size < 0 && errno != EAGAIN)
            return FAIL(error, "cannot reach the server: %s", strerror(errno));
    }
    return FAIL(error, "the server did not answer, which is also what it does for a wrong secret");
}

static void ask_card(void *context, const struct challenge *challenge, struct card_reply *reply)
{
    const struct access_point *point = context;
    if (point->attempt->round_count < MAX_ROUNDS)
        attempt_challenge(point->attempt, point->card, challenge, reply);
    else
        *reply = (struct card_reply){.verdict = CARD_MAC_FAILURE};
}

static bool attach(void *self, struct card *card, struct attempt *attempt, struct error *error)
{
    struct access_point *point = self;
    const struct attach_options *options = point->options;
    struct station station = {.peer = {.method = options->method,
                                       .identity = eap_identity_permanent(
                                           options->method, attempt->identity.text, options->home),
                                       .ask_card = ask_card,
                                       .context = point},
                              .secret = {options->secret}};
    const struct radius_packet *challenge = NULL;
    struct buffer request = {0};
    bool ok = true;
    point->card = card;
    point->attempt = attempt;
    do {
        ok = (station_write_request(&station, &request, ++point->identifier, challenge,
                                    &point->rng) ||
              FAIL(error, "the server's EAP is malformed, or does not end")) &&
             await_answer(point, &station, buffer_span(&request), error);
        challenge = &point->answer;
    } while (ok && point->answer.code == ACCESS_CHALLENGE);
    attempt->attached = ok && station_is_accepted(&station, &point->answer, &attempt->reason);
    snprintf(attempt->user_name, sizeof attempt->user_name, "%s", station.peer.identity.text);
    eap_peer_free(&station.peer);
    buffer_free(&request);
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
