/* A control: the card checks nothing and the key names no network, so replay and redirect work. */
#include "aka/labelled.h"
#include "lab/protocols/aka.h"

enum { LABEL_SRES = 2, LABEL_KC = 3, SRES_BITS = 32, KC_SIZE = 8 };

static uint64_t triplet(struct key_asme *kc, const struct key_k *k, const struct rand *rand)
{
    uint8_t sres[SRES_BITS / 8];
    *kc = (struct key_asme){{0}};
    labelled_f(kc->b, KC_SIZE, LABEL_KC, (struct span){k->b, k->size}, SPAN_OF(rand->b));
    labelled_f(sres, sizeof sres, LABEL_SRES, (struct span){k->b, k->size}, SPAN_OF(rand->b));
    return load_be(sres, sizeof sres);
}

static struct message answer(struct world *world, struct phone *phone, const struct message *heard)
{
    struct message said = authentication_response();
    const struct rand rand = challenge_in(heard).rand;
    (void)world;
    message_put_number(&said, "RES", SRES_BITS,
                       triplet(&phone->key, &phone->card.state.keys.k, &rand));
    phone->has_key = true;
    return said;
}

static struct message challenge(struct world *world, struct session *session)
{
    struct message request =
        message_new(MESSAGE_REQUEST, "Request for triplets", PARTY_SERVING, PARTY_HOME);
    struct message triplets = message_new(MESSAGE_VECTORS, "Triplets", PARTY_HOME, PARTY_SERVING);
    struct message sent = authentication_request();
    message_put_all(&request, &session->identity);
    trace_add(&world->trace, &request);
    const struct subscriber *subscriber =
        aka_identify(world, session) ? state_find(&world->state, session->request.identity) : NULL;
    if (!subscriber)
        return attach_reject();
    const uint64_t began = home_begins(world);
    rng_fill(&world->rng, session->rand.b, sizeof session->rand);
    session->subscriber = subscriber->imsi;
    session->xres.size = SRES_BITS / 8;
    store_be(session->xres.b, session->xres.size,
             triplet(&session->key, &subscriber->keys.k, &session->rand));
    home_ends(world, began);
    message_put(&sent, "RAND", SPAN_OF(session->rand.b));
    message_put_all(&triplets, &sent);
    message_put(&triplets, "XRES", (struct span){session->xres.b, session->xres.size});
    message_put(&triplets, "Kc", (struct span){session->key.b, KC_SIZE});
    trace_add(&world->trace, &triplets);
    return sent;
}

static struct message serve(struct world *world, struct session *session,
                            const struct message *heard)
{
    if (heard->kind != MESSAGE_IDENTITY)
        return aka_serve(world, session, heard, (struct aka_hooks){.identify = aka_identify});
    if (!message_find(heard, "GUTI"))
        session->identity = *heard;
    return challenge(world, session);
}

const struct protocol gsm_protocol = {
    .name = "gsm",
    .summary = "A control, in the shape of GSM: only the card is authenticated.",
    .is_lab_only = true,
    .start = aka_start,
    .answer = answer,
    .serve = serve,
};
