/* van den Broek, Verdult and de Ruiter, CCS 2015: RAND is the next pseudonym and SQN, enciphered.
 */
#include "aka/aka.h"
#include "base/primitives.h"
#include "lab/protocols/aka.h"
#include "scheme/pool.h"

/* The card has the same, but not `current`. */
enum { AT_KEY = 0, AT_CURRENT = 16, AT_NEXT = 24, RECORD_BITS = 128 + 2 * 34 };

static struct imsi pseudonym_at(const uint8_t *record, size_t at)
{
    return (struct imsi){load_be(record + at, 8)};
}

static size_t holder_of(const struct world *world, struct imsi pseudonym)
{
    size_t n = 0;
    while (n < POPULATION && !imsi_equal(pseudonym, pseudonym_at(world->records.of[n], AT_NEXT)) &&
           !imsi_equal(pseudonym, pseudonym_at(world->records.of[n], AT_CURRENT)))
        n++;
    return n;
}

static void draw_next(struct world *world, uint8_t *record)
{
    struct imsi fresh;
    do
        fresh =
            imsi_complete(world->state.site.pool, rng_below(&world->rng, pool_size(&world->state)));
    while (holder_of(world, fresh) < POPULATION);
    memcpy(record + AT_CURRENT, record + AT_NEXT, 8);
    store_be(record + AT_NEXT, 8, fresh.packed);
}

static void enrol(struct world *world, struct phone *phone, uint8_t *record)
{
    rng_fill(&world->rng, record + AT_KEY, 16);
    draw_next(world, record);
    memcpy(phone->own + AT_KEY, record + AT_KEY, 16);
    phone->card.state.active = phone->card.state.next = pseudonym_at(record, AT_NEXT);
}

static struct message answer(struct world *world, struct phone *phone, const struct message *heard)
{
    const struct message said = aka_answer(world, phone, heard);
    struct rand plain = challenge_in(heard).rand;
    if (said.kind == MESSAGE_RESPONSE) {
        akalias_aes_decrypt(phone->own + AT_KEY, plain.b);
        phone->card.state.next = pseudonym_at(plain.b, 0);
    }
    return said;
}

static bool identify(struct world *world, struct session *session)
{
    const struct imsi given = field_imsi(message_find(&session->identity, "IMSI"));
    const size_t n = given.packed ? holder_of(world, given) : POPULATION;
    if (n == POPULATION)
        return false;
    if (imsi_equal(given, pseudonym_at(world->records.of[n], AT_NEXT)))
        draw_next(world, world->records.of[n]);
    return session_is_for(world, session, n);
}

static bool make_vector(struct world *world, struct session *session, struct vector *vector,
                        struct message *extra)
{
    struct subscriber *subscriber = state_find(&world->state, session->request.identity);
    const uint8_t *record = session_record(world, session);
    struct sqn on_card = {0};
    (void)extra;
    if (session->request.has_resync &&
        !aka_open_auts(&on_card, &subscriber->keys, &session->request.resync))
        return false;
    subscriber->sqn =
        sqn_skip(on_card.value > subscriber->sqn.value ? on_card : subscriber->sqn, 1, IND_BITS);
    memcpy(vector->challenge.rand.b, record + AT_NEXT, 8);
    store_be(vector->challenge.rand.b + 8, 8, subscriber->sqn.value);
    akalias_aes_load_key(record + AT_KEY);
    akalias_aes_encrypt(vector->challenge.rand.b, 1);
    aka_make_vector(vector, &subscriber->keys, subscriber->sqn, pseudonym_amf(&session->request));
    return true;
}

static struct message serve(struct world *world, struct session *session,
                            const struct message *heard)
{
    return aka_serve(world, session, heard, (struct aka_hooks){identify, make_vector});
}

const struct protocol pmsi_protocol = {
    .name = "pmsi",
    .summary = "van den Broek et al.: the next pseudonym is in RAND, under a second key.",
    .is_lab_only = true,
    .record_bits = RECORD_BITS,
    .enrol = enrol,
    .start = aka_start,
    .answer = answer,
    .serve = serve,
};
