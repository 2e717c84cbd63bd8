/*
 * Where each identity is registered, and the cancellations that nodes are still owed. Those are
 * stored too, so one that a command causes is sent by whichever server has the peer, even later.
 */
#ifndef AKALIAS_HOME_REGISTRATIONS_H
#define AKALIAS_HOME_REGISTRATIONS_H

#include "home/nodes.h"

/* An identity can have one registration in each. The numbers are stored, in three bits. */
enum domain { DOMAIN_MME = 0, DOMAIN_SGSN = 1, DOMAIN_AMF = 2, DOMAIN_MSC = 3, DOMAIN_COUNT };

/* Numbers of nodes. */
struct route {
    uint32_t node;
    uint32_t via; /* the peer that we reach it through, which may be itself */
};

struct registration {
    struct imsi identity;
    enum domain domain;
    struct route route;
};

/* What a serving network is told. Under a pseudonym it has no stable value, unless opted in. */
struct subscription {
    const struct profile *profile;
    struct imsi msisdn;
    bool static_addresses;
    struct ip_address ipv4; /* on the default APN, unless its size is 0 */
};

/* Without registering. */
enum outcome home_describe(struct home *home, struct imsi identity,
                           struct subscription *subscription);

/* `access` is the bit of a profile's access_restrictions that would forbid it, or 0. */
enum outcome home_register(struct home *home, const struct registration *registration,
                           uint32_t access, struct subscription *subscription);

/* OUTCOME_OK only if this very node has the registration. */
enum outcome home_check_serving(struct home *home, const struct registration *registration);

/* The same, and the registration is gone. */
enum outcome home_purge(struct home *home, const struct registration *registration);

bool registration_find(const struct state *state, struct imsi identity, enum domain domain,
                       struct route *route);

/* The numbers are stored, in two bits. */
enum cancel_reason { CANCEL_MOVED = 0, CANCEL_WITHDRAWN = 1, CANCEL_DETACHED = 2 };

/* Ends an identity's registrations, and owes each node a cancellation. Returns how many. */
unsigned home_cancel(struct home *home, struct imsi identity, enum cancel_reason reason);

struct cancellation {
    uint64_t key;
    uint64_t value;
    struct registration was;
    enum cancel_reason reason;
};

/* False if it has no room for more. */
typedef bool cancellation_visitor(void *context, const struct cancellation *cancellation);

/* Some of those that are owed, going on from the last call. Those a day old are dropped. */
void home_visit_cancellations(struct home *home, cancellation_visitor *visit, void *context);

void home_cancellation_answered(struct home *home, const struct cancellation *cancellation);

#endif
