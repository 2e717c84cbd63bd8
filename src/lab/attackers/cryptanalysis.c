#include "lab/attackers/cryptanalysis.h"

#include "aka/labelled.h"
#include "lab/protocols/aka.h"
#include "scheme/hmsi/wire.h"
#include "scheme/vmsi/wire.h"

enum { LABEL_F2 = 2, PLAUSIBLE_COUNTER = 1 << 16 };

bool break_hmsi(struct hmsi_secrets *found, const struct message *challenge,
                const struct message *response, const struct message *next_identity)
{
    const struct imsi network = imsi_parse(LAB_NETWORK, strlen(LAB_NETWORK));
    const struct rand srand = challenge_in(challenge).rand;
    struct key_k hmsi = {.size = HMSI_SIZE};
    if (!message_find(next_identity, "HMSI") || !message_find(response, "RES"))
        return false;
    message_get(next_identity, "HMSI", hmsi.b, HMSI_SIZE);
    found->k = hmsi;
    for (uint64_t number = 0; number < IMSI_RANGE; number++) {
        uint8_t res[RES_USUAL_SIZE];
        found->imsi = imsi_complete(network, number);
        hmsi_make(found->k.b, &srand, &hmsi, found->imsi); /* XOR undoes itself */
        labelled_f(res, sizeof res, LABEL_F2, (struct span){found->k.b, HMSI_SIZE},
                   SPAN_OF(srand.b));
        if (load_be(res, sizeof res) == message_number(response, "RES"))
            return true;
    }
    return false;
}

uint64_t mmsi_leak(const struct message *challenge)
{
    const struct rand rand = challenge_in(challenge).rand;
    return (load_be(rand.b, SQN_SIZE) ^ load_be(rand.b + SQN_SIZE, SQN_SIZE)) >>
           (8 * SQN_SIZE - VMSI_NUMBER_BITS);
}

bool break_mmsi(struct sqn *key, const struct trace *view)
{
    const struct message *second = view_find(view, MESSAGE_CHALLENGE, 1);
    const struct imsi shown =
        field_imsi(message_find(view_find(view, MESSAGE_IDENTITY, 1), "IMSI"));
    const uint64_t counter =
        mmsi_leak(view_find(view, MESSAGE_CHALLENGE, 0)) ^ number_of_tail(imsi_tail(shown));
    const uint64_t v_new = mmsi_leak(second) ^ (counter + 1);
    key->value =
        load_be(challenge_in(second).rand.b, SQN_SIZE) ^ v_new << (8 * SQN_SIZE - VMSI_NUMBER_BITS);
    return shown.packed && counter < PLAUSIBLE_COUNTER;
}

bool search_vmsi_key(struct sqn *key, const struct message *challenge)
{
    const struct imsi pool = imsi_parse(LAB_POOL, strlen(LAB_POOL));
    const struct rand rand = challenge_in(challenge).rand;
    for (key->value = 0; key->value < 1U << SEARCHED_KEY_BITS; key->value++) {
        const struct vmsi_secret secret = vmsi_decode(&rand, *key);
        if (secret.sqn_he < PLAUSIBLE_COUNTER &&
            imsi_starts_with(imsi_with_tail(imsi_complete(pool, 0), secret.v_new), pool))
            return true;
    }
    return false;
}
