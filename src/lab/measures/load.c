/* The time that each party computes for, up to the challenge and for the whole attach. */
#include "lab/measures/measures.h"

/* The median of many short runs is not moved by whatever else the machine does. */
enum { LOAD_SAMPLES = 45 * POPULATION, MAX_ROUNDS = 8, IDENTIFY_BITS_PER_US = 1 };

enum figure { CARD_NAMES, NETWORK_FINDS, CARD, SERVING, HOME, FIGURE_COUNT };

static double spent_us(const struct world *world, enum party party)
{
    return (double)world->spent_ns[party] / 1000;
}

static bool time_attach(struct world *world, struct phone *phone, double figures[FIGURE_COUNT])
{
    struct session session = session_new(world);
    world_forget(world);
    memset(world->spent_ns, 0, sizeof world->spent_ns);
    struct message said = phone_start(world, phone);
    for (unsigned round = 0; round < MAX_ROUNDS; round++) {
        const struct message reply = network_answer(world, &session, &said);
        if (reply.kind == MESSAGE_CHALLENGE) {
            figures[CARD_NAMES] = spent_us(world, PARTY_CARD);
            figures[NETWORK_FINDS] = spent_us(world, PARTY_SERVING) + spent_us(world, PARTY_HOME);
        }
        if (reply.kind == MESSAGE_REJECT)
            return false;
        said = phone_answer(world, phone, &reply);
        if (reply.kind == MESSAGE_ACCEPT) {
            figures[CARD] = spent_us(world, PARTY_CARD);
            figures[SERVING] = spent_us(world, PARTY_SERVING);
            figures[HOME] = spent_us(world, PARTY_HOME);
            return true;
        }
    }
    return false;
}

/* What is sent until the home network has the request. */
static json_t *identification(const struct trace *attach, double card_us, double network_us)
{
    int messages = 0;
    int air_bits = 0;
    for (size_t i = 0; i < attach->count; i++) {
        const struct message *message = &attach->messages[i];
        if (message->kind == MESSAGE_VECTORS)
            break;
        messages += message->kind != MESSAGE_NOTE;
        air_bits += is_on_air(message) ? (int)message_bits(message) : 0;
    }
    const double air_us = (double)air_bits / IDENTIFY_BITS_PER_US;
    return json_pack("{si si sf sf sf sf}", "messages", messages, "air_bits", air_bits, "card_us",
                     card_us, "air_us", air_us, "network_us", network_us, "total_us",
                     card_us + air_us + network_us);
}

json_t *measure_load(const struct protocol *protocol, uint64_t seed)
{
    struct world *world = settled_world(protocol, seed);
    double samples[FIGURE_COUNT][LOAD_SAMPLES];
    int accepted = 0;
    world->timed = true;
    for (size_t i = 0; i < LOAD_SAMPLES; i++) {
        double figures[FIGURE_COUNT] = {0};
        accepted += time_attach(world, &world->phones[i % POPULATION], figures);
        for (size_t figure = 0; figure < FIGURE_COUNT; figure++)
            samples[figure][i] = figures[figure];
    }
    double us[FIGURE_COUNT];
    for (size_t figure = 0; figure < FIGURE_COUNT; figure++)
        us[figure] = median(samples[figure], LOAD_SAMPLES);
    json_t *load =
        json_pack("{si si sf sf sf sf so}", "attaches", LOAD_SAMPLES, "accepted", accepted,
                  "card_us", us[CARD], "serving_us", us[SERVING], "home_us", us[HOME], "total_us",
                  us[CARD] + us[SERVING] + us[HOME], "identification",
                  identification(&world->trace, us[CARD_NAMES], us[NETWORK_FINDS]));
    world_free(world);
    return load;
}
