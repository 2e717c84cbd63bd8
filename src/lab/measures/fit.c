/* What a scheme asks of the serving network, from its messages beside `plain`'s. */
#include "lab/measures/measures.h"

static const struct message *next_sent(const struct trace *trace, size_t *at)
{
    while (*at < trace->count)
        if (trace->messages[(*at)++].kind != MESSAGE_NOTE)
            return &trace->messages[*at - 1];
    return NULL;
}

static bool same_sizes(const struct message *a, const struct message *b)
{
    for (size_t i = 0; i < a->field_count && i < b->field_count; i++)
        if (a->fields[i].bits != b->fields[i].bits)
            return false;
    return a->field_count == b->field_count;
}

/* With `sizes`, also the same fields in all but the messages that carry the identity. */
static bool same_messages(const struct trace *ours, const struct trace *plain, bool sizes)
{
    for (size_t our_place = 0, plain_place = 0;;) {
        const struct message *a = next_sent(ours, &our_place);
        const struct message *b = next_sent(plain, &plain_place);
        if (!a || !b)
            return !a && !b;
        if (a->kind != b->kind || a->from != b->from || a->to != b->to)
            return false;
        if (sizes && a->kind != MESSAGE_IDENTITY && a->kind != MESSAGE_REQUEST && !same_sizes(a, b))
            return false;
    }
}

json_t *measure_fit(const struct protocol *protocol, uint64_t seed)
{
    struct world *ours = settled_world(protocol, seed);
    struct world *plain = settled_world(protocol_find("plain"), seed);
    traced_attach(ours, 0, 1);
    traced_attach(plain, 0, 1);
    json_t *fit =
        json_pack("{sb sb}", "same_flow", same_messages(&ours->trace, &plain->trace, false),
                  "same_fields", same_messages(&ours->trace, &plain->trace, true));
    world_free(ours);
    world_free(plain);
    return fit;
}
