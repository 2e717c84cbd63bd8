/* Load over RADIUS: a full EAP-AKA or EAP-AKA' authentication, in all its round trips. */
#include <sys/socket.h>

#include "net/load/protocol.h"
#include "proto/radius/station.h"

/* A call's number is its packets' identifier, which has one byte. */
enum { IDENTIFIERS = 256, TIMEOUT_MS = 2000 };

struct joining {
    struct station station;
    struct load_card *card;
    const char *fault;
};

struct access_point {
    struct channel channel;
    struct joining joinings[IDENTIFIERS];
    struct buffer request;
};

static bool connect_point(void *self, struct load *load, struct error *error)
{
    load->channel = &((struct access_point *)self)->channel;
    return channel_open(load->channel, &load->plan->peer.server, TRANSPORT_UDP, NULL, TIMEOUT_MS,
                        error);
}

static void ask_card(void *context, const struct challenge *challenge, struct card_reply *reply)
{
    struct joining *joining = context;
    joining->fault = load_card_answer(joining->card, challenge, &reply->response);
    reply->verdict = joining->fault ? CARD_MAC_FAILURE : CARD_ACCEPTED;
}

/* Nothing is sent twice, so a lost datagram counts as unanswered. */
static bool ask(struct access_point *point, struct load *load, uint32_t call,
                const struct radius_packet *challenge)
{
    const bool written = station_write_request(&point->joinings[call].station, &point->request,
                                               (uint8_t)call, challenge, &load->rng);
    if (written)
        send(point->channel.fd, point->request.data, point->request.size, 0);
    return written;
}

static void begin(void *self, struct load *load, uint32_t call)
{
    struct access_point *point = self;
    struct joining *joining = &point->joinings[call];
    const struct attach_options *peer = &load->plan->peer;
    const struct imsi_text shown = imsi_format(load->calls[call].identity);
    eap_peer_free(&joining->station.peer);
    *joining = (struct joining){.station = {.peer = {.method = peer->method,
                                                     .identity = eap_identity_permanent(
                                                         peer->method, shown.text, peer->home),
                                                     .ask_card = ask_card,
                                                     .context = joining},
                                            .secret = {peer->secret}},
                                .card = load->calls[call].card};
    ask(point, load, call, NULL);
}

static bool receive(void *self, struct load *load, struct span *bytes, struct error *error)
{
    struct access_point *point = self;
    struct radius_packet answer;
    struct error reason;
    const struct span datagram = *bytes;
    (void)error;
    span_advance(bytes, bytes->size);
    if (!radius_read(&answer, datagram) || !load_awaits(load, answer.identifier))
        return true;
    const uint32_t call = answer.identifier;
    const struct joining *joining = &point->joinings[call];
    if (!radius_answer_is_authentic(&answer, &joining->station.asked, joining->station.secret))
        return true;
    if (answer.code == ACCESS_CHALLENGE) {
        if (!ask(point, load, call, &answer))
            load_judge(load, call, "EAP that is malformed, or does not end");
    } else if (station_is_accepted(&joining->station, &answer, &reason)) {
        load_judge(load, call, NULL);
    } else if (answer.code == ACCESS_REJECT && !joining->station.peer.failure) {
        load_finish(load, call, LOAD_REFUSED, reason.text);
    } else {
        load_judge(load, call, joining->fault ? joining->fault : reason.text);
    }
    return true;
}

static void disconnect(void *self, struct load *load)
{
    struct access_point *point = self;
    for (size_t i = 0; i < IDENTIFIERS; i++)
        eap_peer_free(&point->joinings[i].station.peer);
    buffer_free(&point->request);
    channel_close(load->channel);
}

const struct load_protocol radius_load = {.network = &radius_access,
                                          .size = sizeof(struct access_point),
                                          .usual_window = IDENTIFIERS / 2,
                                          .max_window = IDENTIFIERS,
                                          .connect = connect_point,
                                          .begin = begin,
                                          .receive = receive,
                                          .disconnect = disconnect};
