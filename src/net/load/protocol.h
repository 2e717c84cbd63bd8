/* What the load generator and its protocols know of each other. */
#ifndef AKALIAS_NET_LOAD_PROTOCOL_H
#define AKALIAS_NET_LOAD_PROTOCOL_H

#include "net/channel.h"
#include "net/load/load.h"

/* One authentication. Its number is below the window, and is used again when it has finished. */
struct load_call {
    struct load_card *card; /* NULL while the number is free */
    struct imsi identity;
    uint64_t due_ns;
};

struct load {
    const struct load_plan *plan;
    uint32_t window;
    struct load_call *calls;
    struct rng rng;
    struct channel *channel; /* the protocol's, which it sets and closes */
    struct buffer out;       /* to be sent on it */
};

/* `reason` is for any verdict but LOAD_VERIFIED. */
void load_finish(struct load *load, uint32_t call, enum load_verdict verdict, const char *reason);

/* Verified, unless there is a fault. */
static inline void load_judge(struct load *load, uint32_t call, const char *fault)
{
    load_finish(load, call, fault ? LOAD_WRONG : LOAD_VERIFIED, fault);
}

static inline bool load_awaits(const struct load *load, uint32_t call)
{
    return call < load->window && load->calls[call].card;
}

struct load_protocol {
    const struct access_network *network;
    size_t size; /* of `self`, which starts as zeros */
    uint32_t usual_window;
    uint32_t max_window;

    /* Whatever this returns, disconnect follows. */
    bool (*connect)(void *self, struct load *load, struct error *error);
    void (*begin)(void *self, struct load *load, uint32_t call);
    /* Takes whole messages from the front of `bytes`. Over UDP that is one datagram. */
    bool (*receive)(void *self, struct load *load, struct span *bytes, struct error *error);
    /* Before `out` is sent. May be NULL. */
    bool (*flush)(void *self, struct load *load, struct error *error);
    void (*disconnect)(void *self, struct load *load);
};

extern const struct load_protocol s6a_load;
extern const struct load_protocol sbi_load;
extern const struct load_protocol radius_load;
extern const struct load_protocol gsup_load;

#endif
