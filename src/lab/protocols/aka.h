/* The exchange of EPS-AKA, into which most schemes put their own identity. */
#ifndef AKALIAS_LAB_PROTOCOLS_AKA_H
#define AKALIAS_LAB_PROTOCOLS_AKA_H

#include "lab/world.h"

/* TS 23.003 2.8: the network, the MME and 32 bits of its choosing. */
enum { GUTI_SIZE = 10 };
enum { MAX_SYNC_FAILURES = 2 };

struct aka_hooks {
    /* The home network sets session->request.identity, from session->identity. */
    bool (*identify)(struct world *world, struct session *session);
    /* If set, it makes the one vector, and adds to `extra` whatever else the card must get. */
    bool (*make_vector)(struct world *world, struct session *session, struct vector *vector,
                        struct message *extra);
};

struct message aka_serve(struct world *world, struct session *session, const struct message *heard,
                         struct aka_hooks hooks);

/* For a protocol whose identity is the field "IMSI". */
struct message aka_start(struct world *world, struct phone *phone);
bool aka_identify(struct world *world, struct session *session);

struct message aka_answer(struct world *world, struct phone *phone, const struct message *heard);

/* What the phone does with its card's reply. */
struct message aka_pass_on(struct phone *phone, const struct challenge *challenge,
                           const struct card_reply *reply);

struct challenge challenge_in(const struct message *message);

/* One vector from the server's own code, for session->request. */
bool ordinary_vector(struct world *world, const struct session *session, struct vector *vector);

/* Makes this subscriber the one that the session is for. */
bool session_is_for(const struct world *world, struct session *session, size_t slot);

/* The record of that subscriber. */
uint8_t *session_record(struct world *world, const struct session *session);

struct message attach_request(void);
struct message authentication_request(void);
struct message authentication_response(void);
struct message attach_accept(struct world *world);
struct message attach_reject(void);
struct message mac_failure(void);

/* Notes in the trace that the serving network has worked this out. */
void serving_learns(struct world *world, struct imsi imsi);

void put_random(struct message *message, const char *name, size_t size, struct rng *rng);

#endif
