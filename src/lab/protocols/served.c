/* The schemes that the server runs. Both halves are its own code, and only the carrying is here. */
#include "base/text.h"
#include "lab/protocols/aka.h"
#include "scheme/dmsi/wire.h"
#include "scheme/hmsi/wire.h"

static struct message serve(struct world *world, struct session *session,
                            const struct message *heard)
{
    return aka_serve(world, session, heard, (struct aka_hooks){.identify = aka_identify});
}

static struct message start_concealed(struct world *world, struct phone *phone)
{
    struct message request = attach_request();
    const struct identity_text identity =
        scheme_identity(&phone->card.state, world->config.plmn, &world->rng);
    uint8_t bytes[DMSI_SIZE];
    if (phone->card.state.scheme == SCHEME_HMSI) {
        hex_parse(bytes, sizeof bytes, identity.text);
        message_put(&request, "HMSI", (struct span){bytes, HMSI_SIZE});
        return request;
    }
    hex_parse(bytes, sizeof bytes, identity.text + strlen(LAB_NETWORK));
    message_put(&request, "MCC-MNC", SPAN_OF(world->config.plmn.b));
    message_put(&request, "RIC", (struct span){bytes, RIC_SIZE});
    message_put(&request, "ERIC", (struct span){bytes + RIC_SIZE, DMSI_SIZE - RIC_SIZE});
    return request;
}

static bool reveal(struct world *world, struct session *session)
{
    struct identity_text identity;
    uint8_t bytes[DMSI_SIZE];
    if (message_find(&session->identity, "HMSI")) {
        message_get(&session->identity, "HMSI", bytes, HMSI_SIZE);
        snprintf(identity.text, sizeof identity.text, "%.32s", hex_of(bytes, HMSI_SIZE).text);
    } else {
        message_get(&session->identity, "RIC", bytes, RIC_SIZE);
        message_get(&session->identity, "ERIC", bytes + RIC_SIZE, DMSI_SIZE - RIC_SIZE);
        snprintf(identity.text, sizeof identity.text, LAB_NETWORK "%.40s",
                 hex_of(bytes, DMSI_SIZE).text);
    }
    session->request.revealed = true;
    return home_reveal(&world->home, identity.text, &session->request.identity) == OUTCOME_OK;
}

static struct message serve_concealed(struct world *world, struct session *session,
                                      const struct message *heard)
{
    return aka_serve(world, session, heard, (struct aka_hooks){.identify = reveal});
}

#define AS_IMSI .start = aka_start, .answer = aka_answer, .serve = serve
#define CONCEALED .start = start_concealed, .answer = aka_answer, .serve = serve_concealed

const struct protocol plain_protocol = {
    "plain", "EPS-AKA as it is deployed: the IMSI in the clear, then a GUTI.", AS_IMSI};
const struct protocol alias_protocol = {
    "alias", "Ours: the next pseudonym is in RAND, and every refusal is a token for recovery.",
    AS_IMSI};
const struct protocol vmsi_protocol = {
    "vmsi", "Saeed et al.: the next pseudonym is in RAND, under a 48-bit key in AUTN.", AS_IMSI};
const struct protocol mmsi_protocol = {
    "mmsi", "vmsi with XOR for its cipher, and the key repeated.", AS_IMSI};
const struct protocol mmsi_otp_protocol = {
    "mmsi-otp", "mmsi with a 14-bit counter, so that the key is a one-time pad.", AS_IMSI};
const struct protocol dmsi_protocol = {
    "dmsi", "Ajagaonkar et al., after Choudhury et al.: an index that RAND replaces each time.",
    CONCEALED};
const struct protocol hmsi_protocol = {
    "hmsi", "Cao et al.: the IMSI, masked with the last RAND and a key that moves on.", CONCEALED};
