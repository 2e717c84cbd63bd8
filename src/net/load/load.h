/*
 * A load generator: one connection, many authentications at once, each for a card chosen at random
 * and each checked against that card's keys.
 */
#ifndef AKALIAS_NET_LOAD_LOAD_H
#define AKALIAS_NET_LOAD_LOAD_H

#include "net/attach.h"
#include "net/load/cards.h"
#include "net/load/histogram.h"

enum { LOAD_MAX_WINDOW = 65536 };

struct load_plan {
    struct attach_options peer;
    uint64_t seconds;
    uint64_t rate;   /* a second; 0 is flat out */
    uint64_t window; /* the most that are under way; 0 is the protocol's own choice */
};

enum load_verdict {
    LOAD_VERIFIED,
    LOAD_REFUSED,    /* the server answered with an error */
    LOAD_WRONG,      /* it answered with what the card's keys do not give */
    LOAD_UNANSWERED, /* when the run ended; at a fixed rate, also those that were never sent */
    LOAD_VERDICT_COUNT
};

struct load_result {
    uint64_t counts[LOAD_VERDICT_COUNT];
    struct error first_reasons[LOAD_VERDICT_COUNT];
    uint64_t window;
    uint64_t elapsed_ns;
    /*
     * Of the verified and the unanswered. At a fixed rate each counts from when it was due, so a
     * stall also shows in the requests that it held back.
     */
    struct histogram latency_ns;
};

struct load_protocol;

/* NULL if the generator does not speak it. */
const struct load_protocol *load_protocol_for(const struct access_network *network);

/* `result` starts as zeros. False if the server could not be talked to. */
bool load_run(const struct load_protocol *protocol, const struct load_plan *plan,
              struct load_cards *cards, struct load_result *result, struct error *error);

#endif
