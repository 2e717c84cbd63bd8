/* EAP's server, against a peer that may borrow its keys, and so gets past AT_MAC with anything. */
#include "proto/eap/server.h"
#include "scene.h"

/* A piece is a byte of these, a subtype, a choice of identity, and bytes. */
enum {
    AS_IT_IS = 1, /* all the rest of the piece is the packet */
    ADD_IDENTITY = 2,
    ADD_RES = 4,
    ADD_AUTS = 8,
    ADD_CHECKCODE = 16,
    ENCRYPT_BYTES = 32, /* behind the right AT_COUNTER */
    ADD_MAC = 64,
    DAMAGE_IDENTITY = 128, /* with the bytes */
};

enum { NO_SUBTYPE = 0, MAX_REQUESTS = 12 };

struct talk {
    struct scene *scene;
    struct eap_server server;
    struct eap_exchange exchange;
    struct challenge challenge;
    struct card *card;
    struct nai_text pseudonym;
    struct nai_text reauthentication;
    unsigned requests;
    bool has_signed;
};

static struct nai_text choose_identity(struct talk *talk, uint8_t choice)
{
    const struct plmn plmn = talk->scene->config->plmn;
    if (choice >= 2 * SCENE_CARDS)
        return choice % 2 ? talk->pseudonym : talk->reauthentication;
    talk->card = &talk->scene->cards[choice % SCENE_CARDS];
    return eap_identity_permanent(choice < SCENE_CARDS ? EAP_AKA_PRIME : EAP_AKA,
                                  scheme_identity(&talk->card->state, plmn, talk->scene->rng).text,
                                  plmn);
}

static void put_auts(struct buffer *out, struct talk *talk)
{
    struct card_reply reply;
    for (unsigned i = 0; i < 2; i++) /* the second time it is stale */
        card_authenticate(talk->card, &talk->challenge, &reply);
    aka_put_bytes(out, AT_AUTS, SPAN_OF(reply.auts.b));
}

static void put_attributes(struct buffer *out, struct talk *talk, uint8_t flags, struct span bytes)
{
    const struct eap_exchange *exchange = &talk->exchange;
    const struct span round = {exchange->round, exchange->round_size};
    uint8_t digest[SHA256_SIZE];
    if (flags & ADD_RES)
        aka_put_bytes(out, AT_RES, (struct span){exchange->xres.b, exchange->xres.size});
    if (flags & ADD_AUTS)
        put_auts(out, talk);
    if (flags & ADD_CHECKCODE)
        aka_put_bytes(out, AT_CHECKCODE, aka_checkcode(digest, exchange->method, round));
    if (flags & ENCRYPT_BYTES) {
        aka_put_number(out, AT_RESULT_IND, 0);
        const size_t hidden = aka_begin_encrypted(out, talk->scene->rng);
        aka_put_number(out, AT_COUNTER, exchange->counter);
        write_bytes(out, bytes.data, bytes.size / 4 * 4);
        aka_end_encrypted(out, hidden, &exchange->keys.lasting.encr);
    } else {
        write_span(out, bytes);
    }
}

static void make_response(struct buffer *out, struct talk *talk, struct reader in)
{
    const struct eap_exchange *exchange = &talk->exchange;
    const uint8_t flags = read_u8(&in);
    if (flags & AS_IT_IS) {
        write_span(out, read_rest(&in));
        return;
    }
    const uint8_t subtype = read_u8(&in);
    const uint8_t choice = read_u8(&in);
    struct nai_text nai =
        flags & ADD_IDENTITY ? choose_identity(talk, choice) : (struct nai_text){""};
    const struct span identity = span_of_text(nai.text);
    if (flags & DAMAGE_IDENTITY)
        overlay((uint8_t *)nai.text, identity.size, read_rest(&in));
    if (subtype == NO_SUBTYPE) {
        eap_write(out, EAP_RESPONSE, exchange->identifier, EAP_TYPE_IDENTITY,
                  flags & ADD_IDENTITY ? identity : read_rest(&in));
        return;
    }
    aka_begin(out, EAP_RESPONSE, exchange->identifier,
              exchange->method ? exchange->method : EAP_AKA, subtype);
    if (flags & ADD_IDENTITY)
        aka_put_bytes(out, AT_IDENTITY, identity);
    put_attributes(out, talk, flags, read_rest(&in));
    aka_end(out, 0, flags & ADD_MAC ? &exchange->keys.lasting.aut : NULL,
            (struct span){exchange->nonce.b, exchange->counter ? sizeof exchange->nonce : 0});
    talk->has_signed |= (flags & ADD_MAC) != 0;
}

static void remember(struct nai_text *nai, struct span given)
{
    require(given.size <= EAP_IDENTITY_MAX);
    if (given.size > 0)
        snprintf(nai->text, sizeof nai->text, "%.*s", (int)given.size, given.data);
}

static void take_request(struct talk *talk, const struct eap_packet *packet)
{
    const struct eap_lasting_keys *keys = &talk->exchange.keys.lasting;
    struct aka_message message;
    struct attributes inner;
    uint8_t plain[EAP_MAX_SIZE];
    require(++talk->requests <= MAX_REQUESTS);
    if (packet->type == EAP_TYPE_IDENTITY)
        return;
    require(aka_read(&message, packet));
    const struct attributes *outer = &message.attributes;
    require(!has_attribute(outer, AT_MAC) ||
            aka_mac_is_right(&message, &keys->aut, (struct span){0}));
    overlay(memset(&talk->challenge, 0, sizeof talk->challenge), sizeof(struct rand),
            outer->bytes[AT_RAND]);
    overlay(talk->challenge.autn.b, sizeof(struct autn), outer->bytes[AT_AUTN]);
    if (has_attribute(outer, AT_ENCR_DATA)) {
        require(aka_decrypt(&inner, plain, &message, &keys->encr));
        remember(&talk->pseudonym, inner.bytes[AT_NEXT_PSEUDONYM]);
        remember(&talk->reauthentication, inner.bytes[AT_NEXT_REAUTH_ID]);
    }
}

static enum eap_verdict take_turn(struct talk *talk, struct span piece)
{
    static const uint8_t codes[] = {
        [EAP_CONTINUE] = EAP_REQUEST, [EAP_ACCEPT] = EAP_SUCCESS, [EAP_REJECT] = EAP_FAILURE};
    struct buffer heard = {0};
    struct buffer said = {0};
    struct eap_packet packet;
    make_response(&heard, talk, reader_of(piece));
    fit_exactly(&heard);
    const enum eap_verdict verdict =
        eap_serve(&talk->server, talk->scene->home, (struct eap_access){"WLAN", 1}, &talk->exchange,
                  buffer_span(&heard), &said)
            .verdict;
    require(verdict == EAP_IGNORE
                ? said.size == 0
                : eap_read(&packet, buffer_span(&said)) && packet.whole.size == said.size &&
                      packet.code == codes[verdict]);
    require(verdict != EAP_ACCEPT || talk->has_signed);
    if (verdict == EAP_CONTINUE)
        take_request(talk, &packet);
    if (verdict == EAP_ACCEPT || verdict == EAP_REJECT) {
        talk->exchange = (struct eap_exchange){0};
        talk->requests = 0;
        talk->has_signed = false;
    }
    buffer_free(&heard);
    buffer_free(&said);
    return verdict;
}

/* The first byte is the configuration. */
bool fuzz_eap_server(struct reader *input)
{
    struct scene *scene = scene_enter();
    const uint8_t off = read_u8(input);
    const struct eap_config config = {.aka = off % 4 != 1,
                                      .aka_prime = off % 4 != 2,
                                      .pseudonyms = !(off & 4),
                                      .result_indications = !(off & 8),
                                      .always_ask_identity = off & 16,
                                      .fast_reauthentications = off & 32 ? 0 : 2};
    struct talk talk = {.scene = scene, .card = scene->cards};
    bool through = false;
    eap_server_open(&talk.server, &config, span_of_text("secret"));
    for (struct buffer piece = {0}; next_piece(&piece, input);)
        through |= take_turn(&talk, buffer_span(&piece)) == EAP_ACCEPT;
    eap_server_close(&talk.server);
    scene_leave(scene);
    return through;
}
