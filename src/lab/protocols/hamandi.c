/* HSK-AKA of Hamandi et al., as Cao et al. describe it (III.B, table 1 and equation 14). */
#include "aka/aka.h"
#include "aka/labelled.h"
#include "lab/protocols/aka.h"

/* SQN_HSK is as wide as the AK that hides it. Its first 32 bits are the subscriber's range. */
enum { HSK_BITS = 48, RANGE_SIZE = 4, PLACE_BITS = HSK_BITS - 8 * RANGE_SIZE, LABEL_RMSI = 6 };

static uint64_t draw_in_range(struct world *world, const uint8_t *record)
{
    return load_be(record, RANGE_SIZE) << PLACE_BITS | rng_below(&world->rng, 1U << PLACE_BITS);
}

static void enrol(struct world *world, struct phone *phone, uint8_t *record)
{
    rng_fill(&world->rng, record, RANGE_SIZE);
    store_be(phone->own, SQN_SIZE, draw_in_range(world, record));
}

static struct message start(struct world *world, struct phone *phone)
{
    struct message request = attach_request();
    message_put(&request, "MCC-MNC", SPAN_OF(world->config.plmn.b));
    message_put(&request, "SQN_HSK", (struct span){phone->own, SQN_SIZE});
    put_random(&request, "RAND_UE", 16, &world->rng);
    return request;
}

static struct message answer(struct world *world, struct phone *phone, const struct message *heard)
{
    const struct message said = aka_answer(world, phone, heard);
    if (said.kind == MESSAGE_RESPONSE) {
        const uint64_t ak = load_be(challenge_in(heard).autn.b, SQN_SIZE) ^
                            seq_array_highest(&phone->card.state.accepted).value;
        store_be(phone->own, SQN_SIZE, message_number(heard, "SQN_HSK^AK") ^ ak);
    }
    return said;
}

static bool identify(struct world *world, struct session *session)
{
    const uint64_t range = message_number(&session->identity, "SQN_HSK") >> PLACE_BITS;
    for (size_t n = 0; n < POPULATION; n++)
        if (load_be(world->records.of[n], RANGE_SIZE) == range)
            return session_is_for(world, session, n);
    return false;
}

static bool make_vector(struct world *world, struct session *session, struct vector *vector,
                        struct message *extra)
{
    const struct subscriber *subscriber = state_find(&world->state, session->request.identity);
    uint8_t nonces[32];
    uint8_t rmsi[SQN_SIZE];
    if (!ordinary_vector(world, session, vector))
        return false;
    message_get(&session->identity, "RAND_UE", nonces, 16);
    memcpy(nonces + 16, vector->challenge.rand.b, 16);
    labelled_f(rmsi, sizeof rmsi, LABEL_RMSI, (struct span){subscriber->keys.k.b, 16},
               SPAN_OF(nonces));
    const uint64_t hidden_sqn = load_be(vector->challenge.autn.b, SQN_SIZE);
    message_put_number(extra, "SQN_HSK^AK", HSK_BITS,
                       draw_in_range(world, session_record(world, session)) ^ hidden_sqn ^
                           subscriber->sqn.value);
    message_put_number(extra, "RMSI^SQN^AK", HSK_BITS, load_be(rmsi, sizeof rmsi) ^ hidden_sqn);
    return true;
}

static struct message serve(struct world *world, struct session *session,
                            const struct message *heard)
{
    return aka_serve(world, session, heard, (struct aka_hooks){identify, make_vector});
}

const struct protocol hamandi_protocol = {
    .name = "hamandi",
    .summary = "Hamandi et al.: a changing number, from a range that is the subscriber's own.",
    .is_lab_only = true,
    .record_bits = 8 * RANGE_SIZE,
    .enrol = enrol,
    .start = start,
    .answer = answer,
    .serve = serve,
};
