/* An access point's datagrams, signed unless the input says otherwise, and the answers to them. */
#include "proto/eap/peer.h"
#include "proto/hostapd.h"
#include "proto/radius/access.h"
#include "scene.h"

/* The first byte of a piece. The rest is attributes, unless it is a whole datagram. */
enum { WHOLE_DATAGRAM = 1, ADD_RESPONSE = 2, AS_STATUS = 4, ADD_PADDING = 8 };
enum { PROXY_STATES_BEFORE_LIMIT = 15, ADD_PROXY_STATES = 16 };

static const struct authenticator asked = {{1}};
static const struct radius_secret secret = {{(const uint8_t *)"secret", 6}};

struct link {
    struct scene *scene;
    struct eap_server server;
    struct access_request request;
    struct eap_peer peer;
    struct buffer response; /* the peer's, to the last challenge */
    bool accepted;
};

static void make_datagram(struct buffer *out, const struct link *link, struct span piece)
{
    static const uint8_t filler[RADIUS_VALUE_MAX];
    struct reader in = reader_of(piece);
    const uint8_t flags = read_u8(&in);
    if (flags & WHOLE_DATAGRAM) {
        write_span(out, read_rest(&in));
        return;
    }
    radius_begin(out, flags & AS_STATUS ? STATUS_SERVER : ACCESS_REQUEST, flags, &asked);
    if (flags & ADD_RESPONSE)
        radius_put_eap(out, buffer_span(&link->response));
    for (unsigned i = 0; flags & ADD_PROXY_STATES && i < PROXY_STATES_BEFORE_LIMIT; i++)
        radius_put(out, RADIUS_PROXY_STATE, SPAN_OF(filler));
    write_span(out, read_rest(&in));
    radius_end_request(out, secret);
    write_be(out, flags & ADD_PADDING ? 3 : 0, 0);
}

/* The packet's own signature chooses the bit. */
static void check_forgery(uint8_t *datagram, const struct radius_packet *genuine)
{
    const struct span signature = radius_find(genuine, RADIUS_MESSAGE_AUTHENTICATOR);
    const size_t bit = load_be(signature.data, 4) % (8 * genuine->whole.size);
    struct radius_packet forged;
    datagram[bit / 8] ^= 1U << bit % 8;
    require(!radius_read(&forged, genuine->whole) || !radius_request_is_authentic(&forged, secret));
    datagram[bit / 8] ^= 1U << bit % 8;
}

static void take_answer(struct link *link, struct span bytes, enum eap_verdict verdict)
{
    const struct authenticator *question = &link->request.packet.authenticator;
    struct radius_packet answer;
    struct eap_packet packet;
    struct buffer eap = {0};
    struct key_msk msk;
    require(radius_read(&answer, bytes) && radius_answer_is_authentic(&answer, question, secret));
    require(radius_read_msk(&msk, &answer, question, secret) == (verdict == EAP_ACCEPT));
    if (verdict == EAP_ACCEPT) {
        require(link->peer.trusts_server && memcmp(&msk, &link->peer.keys.msk, sizeof msk) == 0);
        link->accepted = true;
    }
    if (verdict != EAP_CONTINUE)
        return;
    radius_gather_eap(&eap, &answer);
    require(eap_read(&packet, buffer_span(&eap)));
    link->response.size = 0;
    eap_peer_respond(&link->peer, &packet, &link->response);
    buffer_free(&eap);
}

static void serve(struct link *link)
{
    struct access_request *request = &link->request;
    const bool status = request->packet.code == STATUS_SERVER;
    const bool state_is_unknown = radius_find(&request->packet, RADIUS_STATE).size % 16 != 0;
    struct buffer out = {0};
    if (status || state_is_unknown || !radius_find(&request->packet, RADIUS_EAP_MESSAGE).data) {
        if (access_answer_bare(&out, status ? ACCESS_ACCEPT : ACCESS_REJECT, &request->packet,
                               secret))
            take_answer(link, buffer_span(&out), EAP_IGNORE);
    } else {
        struct access_request copy = *request;
        const enum eap_verdict verdict =
            access_serve(&out, &link->server, link->scene->home, &copy).verdict;
        require((verdict == EAP_IGNORE) == (out.size == 0));
        if (verdict != EAP_IGNORE) {
            take_answer(link, buffer_span(&out), verdict);
            request->exchange = verdict == EAP_CONTINUE ? copy.exchange : (struct eap_exchange){0};
        }
    }
    buffer_free(&out);
}

static void receive(struct link *link, const struct buffer *datagram)
{
    struct radius_packet *packet = &link->request.packet;
    struct hostapd_request from_hostapd;
    struct key_msk msk;
    hostapd_read(&from_hostapd, buffer_span(datagram));
    if (!radius_read(packet, buffer_span(datagram)))
        return;
    radius_read_msk(&msk, packet, &asked, secret); /* as a client would */
    if (radius_request_is_authentic(packet, secret)) {
        check_forgery(datagram->data, packet);
        serve(link);
    }
}

/* The first byte chooses the card and the method. */
bool fuzz_radius(struct reader *input)
{
    struct scene *scene = scene_enter();
    const uint8_t choice = read_u8(input);
    const enum eap_method method = choice & SCENE_CARDS ? EAP_AKA : EAP_AKA_PRIME;
    struct card *card = &scene->cards[choice % SCENE_CARDS];
    const struct identity_text shown =
        scheme_identity(&card->state, scene->config->plmn, scene->rng);
    struct link link = {
        .scene = scene,
        .request = {.client = scene->config->radius.clients, .secret = secret},
        .peer = {.method = method,
                 .identity = eap_identity_permanent(method, shown.text, scene->config->plmn),
                 .ask_card = ask_card,
                 .context = card}};
    card->state.accepted.seq[1] += choice & 2 * SCENE_CARDS ? 100 : 0;
    eap_server_open(&link.server, &scene->config->eap, secret.text);
    for (struct buffer piece = {0}; next_piece(&piece, input);) {
        struct buffer datagram = {0};
        make_datagram(&datagram, &link, buffer_span(&piece));
        fit_exactly(&datagram);
        receive(&link, &datagram);
        buffer_free(&datagram);
    }
    buffer_free(&link.response);
    eap_peer_free(&link.peer);
    eap_server_close(&link.server);
    scene_leave(scene);
    return link.accepted;
}
