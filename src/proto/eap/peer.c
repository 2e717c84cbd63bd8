#include "proto/eap/peer.h"

#include "aka/aka.h"
#include "base/secret.h"

static size_t begin(struct buffer *out, const struct aka_message *request, enum aka_subtype subtype)
{
    return aka_begin(out, EAP_RESPONSE, request->packet.identifier, request->packet.type, subtype);
}

static void refuse(struct eap_peer *peer, const struct aka_message *request, struct buffer *out,
                   enum aka_subtype subtype, const char *why)
{
    const size_t start = begin(out, request, subtype);
    peer->failure = why;
    peer->trusts_server = false;
    if (subtype == AKA_CLIENT_ERROR)
        aka_put_number(out, AT_CLIENT_ERROR_CODE, 0);
    aka_end(out, start, NULL, (struct span){0});
}

static void give_identity(struct eap_peer *peer, const struct aka_message *request,
                          struct buffer *out)
{
    const size_t start = begin(out, request, AKA_IDENTITY);
    aka_put_bytes(out, AT_IDENTITY, span_of_text(peer->identity.text));
    aka_end(out, start, NULL, (struct span){0});
    write_span(&peer->round, request->packet.whole);
    write_bytes(&peer->round, out->data + start, out->size - start);
}

static void answer_accepted(struct eap_peer *peer, const struct aka_message *request,
                            const struct challenge *challenge, const struct response *response,
                            struct buffer *out)
{
    const struct attributes *attributes = &request->attributes;
    uint8_t digest[SHA256_SIZE];
    const struct span checkcode = aka_checkcode(digest, peer->method, buffer_span(&peer->round));
    eap_derive_keys(&peer->keys, peer->method, span_of_text(peer->identity.text), response,
                    &challenge->autn, attributes->bytes[AT_KDF_INPUT]);
    peer->trusts_server = aka_mac_is_right(request, &peer->keys.lasting.aut, (struct span){0}) &&
                          (!has_attribute(attributes, AT_CHECKCODE) ||
                           span_equal(attributes->bytes[AT_CHECKCODE], checkcode));
    if (!peer->trusts_server) {
        refuse(peer, request, out, AKA_CLIENT_ERROR,
               "the server's AT_MAC or AT_CHECKCODE is wrong");
        return;
    }
    const size_t start = begin(out, request, AKA_CHALLENGE);
    aka_put_bytes(out, AT_RES, (struct span){response->res.b, response->res.size});
    aka_put_bytes(out, AT_CHECKCODE, checkcode);
    if (has_attribute(attributes, AT_RESULT_IND))
        aka_put_number(out, AT_RESULT_IND, 0);
    aka_end(out, start, &peer->keys.lasting.aut, (struct span){0});
}

static void answer_challenge(struct eap_peer *peer, const struct aka_message *request,
                             struct buffer *out)
{
    const struct attributes *attributes = &request->attributes;
    const bool prime = peer->method == EAP_AKA_PRIME;
    struct challenge challenge;
    struct card_reply reply;
    memcpy(challenge.rand.b, attributes->bytes[AT_RAND].data, sizeof challenge.rand.b);
    memcpy(challenge.autn.b, attributes->bytes[AT_AUTN].data, sizeof challenge.autn.b);
    if (prime && (attributes->number[AT_KDF] != KDF_CK_IK_PRIME ||
                  attributes->bytes[AT_KDF_INPUT].size == 0 ||
                  !(challenge.autn.b[AUTN_AT_AMF] & AMF_SEPARATION_BIT))) {
        refuse(peer, request, out, AKA_AUTHENTICATION_REJECT, "the challenge is not for EAP-AKA'");
        return;
    }
    peer->ask_card(peer->context, &challenge, &reply);
    if (reply.verdict == CARD_ACCEPTED) {
        answer_accepted(peer, request, &challenge, &reply.response, out);
    } else if (reply.verdict == CARD_SYNC_FAILURE) {
        const size_t start = begin(out, request, AKA_SYNCHRONIZATION_FAILURE);
        aka_put_bytes(out, AT_AUTS, SPAN_OF(reply.auts.b));
        if (prime)
            aka_put_number(out, AT_KDF, KDF_CK_IK_PRIME);
        aka_end(out, start, NULL, (struct span){0});
    } else {
        refuse(peer, request, out, AKA_AUTHENTICATION_REJECT,
               "the card found the MAC wrong: its K or OPc is not the server's");
    }
    wipe(&reply, sizeof reply);
}

static void acknowledge(struct eap_peer *peer, const struct aka_message *request,
                        struct buffer *out)
{
    const uint16_t code = request->attributes.number[AT_NOTIFICATION];
    const struct key_aut *key = code & NOTIFY_BEFORE_KEYS ? NULL : &peer->keys.lasting.aut;
    if (key && (!peer->trusts_server || !aka_mac_is_right(request, key, (struct span){0}))) {
        refuse(peer, request, out, AKA_CLIENT_ERROR, "a notification's AT_MAC is wrong");
        return;
    }
    if (!(code & NOTIFY_SUCCESS))
        peer->trusts_server = false;
    aka_end(out, begin(out, request, AKA_NOTIFICATION), key, (struct span){0});
}

void eap_peer_respond(struct eap_peer *peer, const struct eap_packet *request, struct buffer *out)
{
    const uint8_t wanted = (uint8_t)peer->method;
    struct aka_message message;
    if (request->type == EAP_TYPE_IDENTITY) {
        eap_write(out, EAP_RESPONSE, request->identifier, EAP_TYPE_IDENTITY,
                  span_of_text(peer->identity.text));
        return;
    }
    if (request->type != wanted) {
        eap_write(out, EAP_RESPONSE, request->identifier, EAP_TYPE_NAK, (struct span){&wanted, 1});
        return;
    }
    const unsigned subtype = aka_read(&message, request) ? message.subtype : 0;
    const struct attributes *attributes = &message.attributes;
    if (subtype == AKA_IDENTITY)
        give_identity(peer, &message, out);
    else if (subtype == AKA_CHALLENGE && has_attribute(attributes, AT_RAND) &&
             has_attribute(attributes, AT_AUTN))
        answer_challenge(peer, &message, out);
    else if (subtype == AKA_NOTIFICATION)
        acknowledge(peer, &message, out);
    else
        refuse(peer, &message, out, AKA_CLIENT_ERROR, "the server sent a malformed message");
}

void eap_peer_free(struct eap_peer *peer)
{
    buffer_free(&peer->round);
    wipe(peer, sizeof *peer);
}
