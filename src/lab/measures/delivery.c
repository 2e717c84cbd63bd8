/* The `dmsi` paper's experiment: delay and delivery ratio against the link's data rate. */
#include "lab/measures/link.h"
#include "lab/measures/measures.h"

/* The paper gives no settings. These are a narrow, noisy cell that the slowest rates overload. */
static const struct link cell = {.bit_error_rate = 2e-5,
                                 .air_latency = 0.01,
                                 .core_latency = 0.01,
                                 .header_bits = 64,
                                 .phones = 20000,
                                 .phones_per_second = 20};
static const double kilobits_per_second[] = {4,  6,  8,  9,  10, 11, 12, 14,
                                             16, 20, 24, 28, 32, 48, 100};

json_t *describe_link(void)
{
    return json_pack("{sf sf sf si si sf si si si si si}", "bit_error_rate", cell.bit_error_rate,
                     "air_latency_ms", 1000 * cell.air_latency, "core_latency_ms",
                     1000 * cell.core_latency, "header_bits", (int)cell.header_bits, "phones",
                     (int)cell.phones, "phones_per_second", cell.phones_per_second, "queue_frames",
                     LINK_QUEUE_FRAMES, "t3410", T3410, "t3411", T3411, "t3460", T3460, "attempts",
                     ATTACH_ATTEMPTS);
}

json_t *measure_delivery(const struct protocol *protocol, uint64_t seed)
{
    struct world *world = settled_world(protocol, seed);
    traced_attach(world, 0, 1);
    const struct script script = script_of(&world->trace);
    world_free(world);

    json_t *points = json_array();
    for (size_t i = 0; i < COUNT_OF(kilobits_per_second); i++) {
        struct link link = cell;
        link.bits_per_second = 1000 * kilobits_per_second[i];
        const struct link_result result = link_simulate(&link, &script, seed);
        json_array_append_new(
            points, json_pack("{sf so sf sf}", "kbit_per_s", kilobits_per_second[i], "delay_s",
                              result.attached ? json_real(result.mean_delay) : json_null(),
                              "delivered", (double)result.delivered / result.sent, "attached",
                              (double)result.attached / link.phones));
    }
    return points;
}
