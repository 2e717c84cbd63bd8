#include "lab/games/round.h"

#include "lab/protocols/aka.h"

void live(struct round *round, struct phone *phone, unsigned attaches)
{
    const size_t before = round->world->trace.count;
    while (attaches-- > 0)
        world_attach(round->world, phone);
    round->world->trace.count = before;
}

void overhear(struct round *round, struct phone *phone, struct trace *view)
{
    const size_t first = round->world->trace.count;
    world_attach(round->world, phone);
    view_take(view, &round->world->trace, first, ON_THE_AIR);
}

static struct message intercept(struct round *round, struct message said)
{
    struct trace *trace = &round->world->trace;
    said.to = PARTY_ATTACKER;
    if (said.kind != MESSAGE_NONE)
        trace->messages[trace->count - 1].to = PARTY_ATTACKER;
    return said;
}

struct message provoke_identity(struct round *round, struct phone *phone)
{
    return intercept(round, phone_start(round->world, phone));
}

static void inject(struct round *round, struct message *message, enum party to)
{
    message->from = PARTY_ATTACKER;
    message->to = to;
    trace_add(&round->world->trace, message);
}

struct message tell_card(struct round *round, struct phone *phone, struct message message)
{
    inject(round, &message, PARTY_CARD);
    return intercept(round, phone_answer(round->world, phone, &message));
}

struct message tell_network(struct round *round, struct session *session, struct message message)
{
    inject(round, &message, PARTY_SERVING);
    return intercept(round, network_answer(round->world, session, &message));
}

void interrogate(struct round *round, struct phone *phone, struct trace *view)
{
    const size_t first = round->world->trace.count;
    struct message nonce = message_new(MESSAGE_NONCE, "Made-up nonce", PARTY_ATTACKER, PARTY_CARD);
    struct message challenge =
        message_new(MESSAGE_CHALLENGE, "Made-up challenge", PARTY_ATTACKER, PARTY_CARD);
    /* Always the same, so that an answer which depends only on the card repeats. */
    message_put(&challenge, "RAND", SPAN_OF((uint8_t[16]){0}));
    message_put(&challenge, "AUTN", SPAN_OF((uint8_t[16]){0}));
    const struct message identity = provoke_identity(round, phone);
    if (message_find(&identity, "RAND_UE"))
        tell_card(round, phone, nonce);
    tell_card(round, phone, challenge);
    view_take(view, &round->world->trace, first, ON_THE_AIR);
}

struct message replay_to_card(struct round *round, struct phone *phone,
                              const struct trace *recorded)
{
    const struct message *nonce = view_find(recorded, MESSAGE_NONCE, 0);
    provoke_identity(round, phone);
    if (nonce->kind != MESSAGE_NONE)
        tell_card(round, phone, *nonce);
    return tell_card(round, phone, *view_find(recorded, MESSAGE_CHALLENGE, 0));
}

struct message replay_to_network(struct round *round, const struct trace *recorded)
{
    struct session session = session_new(round->world);
    struct message reply = attach_reject();
    for (size_t i = 0; i < recorded->count && reply.kind != MESSAGE_ACCEPT; i++)
        if (recorded->messages[i].from == PARTY_CARD)
            reply = tell_network(round, &session, recorded->messages[i]);
    return reply;
}

void attacker_concludes(struct round *round, const char *what, struct imsi imsi)
{
    struct message note = message_new(MESSAGE_NOTE, what, PARTY_ATTACKER, PARTY_ATTACKER);
    if (imsi.packed)
        message_put_imsi(&note, "IMSI", imsi);
    trace_add(&round->world->trace, &note);
}
