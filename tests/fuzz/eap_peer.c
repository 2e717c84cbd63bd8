/* EAP's peer, against a server that has the card's keys and says anything. */
#include "proto/eap/peer.h"
#include "scene.h"

/* A piece is a byte of these, a subtype, and attributes. */
enum {
    AS_IT_IS = 1, /* all the rest of the piece is the packet */
    NEW_VECTOR = 2,
    ADD_CHALLENGE = 4,
    ADD_KDF = 8,
    ADD_CHECKCODE = 16,
    ADD_MAC = 32,
};

struct talk {
    struct scene *scene;
    struct eap_peer peer;
    struct vector vector;
    struct eap_keys keys;
    bool has_signed;
};

static void make_request(struct buffer *out, struct talk *talk, struct reader in)
{
    const struct eap_peer *peer = &talk->peer;
    const struct card *card = peer->context;
    const struct challenge *challenge = &talk->vector.challenge;
    const struct span network_name = span_of_text("WLAN");
    uint8_t digest[SHA256_SIZE];
    const uint8_t flags = read_u8(&in);
    if (flags & AS_IT_IS) {
        write_span(out, read_rest(&in));
        return;
    }
    if (flags & NEW_VECTOR) {
        talk->vector = ask_vector(talk->scene->home, card->state.active, 1, NULL);
        eap_derive_keys(&talk->keys, peer->method, span_of_text(peer->identity.text),
                        &talk->vector.expected, &challenge->autn, network_name);
    }
    aka_begin(out, EAP_REQUEST, flags, peer->method, read_u8(&in));
    if (flags & ADD_CHALLENGE) {
        aka_put_bytes(out, AT_RAND, SPAN_OF(challenge->rand.b));
        aka_put_bytes(out, AT_AUTN, SPAN_OF(challenge->autn.b));
    }
    if (flags & ADD_KDF) {
        aka_put_number(out, AT_KDF, KDF_CK_IK_PRIME);
        aka_put_bytes(out, AT_KDF_INPUT, network_name);
    }
    if (flags & ADD_CHECKCODE)
        aka_put_bytes(out, AT_CHECKCODE,
                      aka_checkcode(digest, peer->method, buffer_span(&peer->round)));
    write_span(out, read_rest(&in));
    aka_end(out, 0, flags & ADD_MAC ? &talk->keys.lasting.aut : NULL, (struct span){0});
    talk->has_signed |= (flags & ADD_MAC) != 0;
}

static void check_response(const struct talk *talk, struct span bytes, uint8_t identifier)
{
    struct eap_packet packet;
    struct aka_message message;
    require(eap_read(&packet, bytes) && packet.whole.size == bytes.size);
    require(packet.code == EAP_RESPONSE && packet.identifier == identifier);
    require(!talk->peer.trusts_server || talk->has_signed);
    if (packet.type == talk->peer.method) {
        require(aka_read(&message, &packet));
        require(!has_attribute(&message.attributes, AT_RES) || talk->peer.trusts_server);
    }
}

/* The first byte chooses the card and the method. */
bool fuzz_eap_peer(struct reader *input)
{
    struct scene *scene = scene_enter();
    const uint8_t choice = read_u8(input);
    struct talk talk = {.scene = scene,
                        .peer = {.method = choice & 1 ? EAP_AKA : EAP_AKA_PRIME,
                                 .identity = {"somebody@test"},
                                 .ask_card = ask_card,
                                 .context = &scene->cards[choice & 2 ? ALIAS_CARD : PLAIN_CARD]}};
    bool through = false;
    for (struct buffer piece = {0}; next_piece(&piece, input);) {
        struct buffer heard = {0};
        struct buffer said = {0};
        struct eap_packet request;
        make_request(&heard, &talk, reader_of(buffer_span(&piece)));
        fit_exactly(&heard);
        if (eap_read(&request, buffer_span(&heard)) && request.code == EAP_REQUEST) {
            eap_peer_respond(&talk.peer, &request, &said);
            check_response(&talk, buffer_span(&said), request.identifier);
        }
        through |= talk.peer.trusts_server;
        buffer_free(&heard);
        buffer_free(&said);
    }
    eap_peer_free(&talk.peer);
    scene_leave(scene);
    return through;
}
