/*
 * A discrete-event simulation of phones that attach through one cell. Each direction is a queue in
 * front of a link with a rate and with bit errors. It moves sizes, not contents, and takes no time
 * for computing, so that a seed settles the result.
 */
#ifndef AKALIAS_LAB_MEASURES_LINK_H
#define AKALIAS_LAB_MEASURES_LINK_H

#include "lab/message.h"

/* TS 24.301 10.2, in seconds. T3450, for the accept, is as long as T3460. */
enum { T3410 = 15, T3411 = 10, T3460 = 6, ATTACH_ATTEMPTS = 5, NETWORK_SENDS = 5 };

enum { LINK_QUEUE_FRAMES = 64, SCRIPT_MAX_STEPS = 16 };

/* The messages on the air. The card sends the even ones, and the network the last. */
struct script {
    size_t count;
    struct {
        unsigned bits;
        unsigned core_hops; /* that the network waits for before it sends this */
    } steps[SCRIPT_MAX_STEPS];
};

struct script script_of(const struct trace *attach);

/* Times are in seconds. */
struct link {
    double bits_per_second;
    double bit_error_rate;
    double air_latency;
    double core_latency;
    unsigned header_bits;
    unsigned phones;
    double phones_per_second;
};

struct link_result {
    unsigned attached;
    double mean_delay; /* of those */
    unsigned sent;
    unsigned overflowed;
    unsigned corrupted;
    unsigned delivered;
    uint64_t carried_bits[2]; /* up, down */
    double duration;
};

struct link_result link_simulate(const struct link *link, const struct script *script,
                                 uint64_t seed);

#endif
