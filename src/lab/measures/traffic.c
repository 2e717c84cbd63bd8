/* Bits sent for n authentications, counted from the messages. */
#include "lab/measures/measures.h"

static bool is_sent_for_each(const struct message *message)
{
    return message->kind == MESSAGE_CHALLENGE || message->kind == MESSAGE_RESPONSE ||
           message->kind == MESSAGE_CONFIRMATION;
}

struct traffic traffic_of(const struct trace *attach)
{
    struct traffic traffic = {.vectors = 1};
    for (size_t i = 0; i < attach->count; i++) {
        const struct message *message = &attach->messages[i];
        const unsigned bits = message_bits(message);
        if (message->kind == MESSAGE_VECTORS) {
            traffic.each_vector += bits / message->copies;
            traffic.vectors = message->copies;
        } else if (is_sent_for_each(message)) {
            traffic.each_authentication += bits;
        } else if (message->kind != MESSAGE_NOTE) {
            traffic.once += bits;
        }
    }
    return traffic;
}

/* A scheme that gives fewer vectors than were asked for has to begin again for the rest. */
static unsigned bits_for(const struct protocol *protocol, uint64_t seed, unsigned authentications)
{
    struct world *world = settled_world(protocol, seed);
    unsigned bits = 0;
    for (unsigned left = authentications; left > 0;) {
        traced_attach(world, 0, left);
        const struct traffic traffic = traffic_of(&world->trace);
        const unsigned used = traffic.vectors < left ? traffic.vectors : left;
        bits += traffic.once + traffic.vectors * traffic.each_vector +
                used * traffic.each_authentication;
        left -= used;
    }
    world_free(world);
    return bits;
}

json_t *measure_traffic(const struct protocol *protocol, uint64_t seed)
{
    json_t *totals = json_array();
    for (unsigned n = 1; n <= TRAFFIC_MAX_VECTORS; n++)
        json_array_append_new(totals, json_integer(bits_for(protocol, seed, n)));

    struct world *world = settled_world(protocol, seed);
    traced_attach(world, 0, 1);
    const struct traffic traffic = traffic_of(&world->trace);
    int on_air = 0;
    for (size_t i = 0; i < world->trace.count; i++)
        if (is_on_air(&world->trace.messages[i]))
            on_air += (int)message_bits(&world->trace.messages[i]);
    json_t *messages = trace_to_json(&world->trace, 0);
    traced_attach(world, 1, TRAFFIC_MAX_VECTORS);
    const int most_vectors = (int)traffic_of(&world->trace).vectors;
    world_free(world);
    return json_pack("{si si si si si so so}", "once", (int)traffic.once, "each_vector",
                     (int)traffic.each_vector, "each_authentication",
                     (int)traffic.each_authentication, "on_air", on_air, "most_vectors",
                     most_vectors, "totals", totals, "messages", messages);
}
