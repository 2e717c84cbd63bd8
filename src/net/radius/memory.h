/*
 * What the RADIUS server remembers: the exchanges under way, and its answers, for retransmissions.
 * With a state, all nodes share it (state/sessions.h).
 */
#ifndef AKALIAS_NET_RADIUS_MEMORY_H
#define AKALIAS_NET_RADIUS_MEMORY_H

#include "proto/radius/access.h"

struct radius_memory {
    struct sessions answers;
    struct sessions exchanges;
};

void radius_memory_open(struct radius_memory *memory, const struct radius_config *config);
void radius_memory_close(struct radius_memory *memory);

/* The memory as one thread sees it at one moment. */
struct recall {
    struct radius_memory *memory;
    struct state *state;
    uint64_t now_ms;
};

void recall_drop_old(struct recall recall);

/* What makes two requests the same. */
struct request_key {
    struct ip_address address;
    uint8_t port[2];
    uint8_t signature[MD5_SIZE];
};

struct kept_answer {
    struct request_key key;
    struct eap_result result;
    size_t size; /* 0 while it is being worked out */
    uint8_t bytes[];
};

const struct kept_answer *answer_find(struct recall recall, const struct request_key *key);
void answer_keep(struct recall recall, const struct request_key *key, struct eap_result result,
                 struct span bytes);
void answer_forget(struct recall recall, const struct request_key *key);

struct kept_exchange {
    struct exchange_id id;
    struct ip_network client; /* no pointer, for SIGHUP replaces the clients */
    bool busy;                /* only in the local table */
    struct eap_exchange exchange;
};

struct kept_exchange *exchange_find(struct recall recall, struct span id,
                                    const struct radius_client *client);

/* Keeps the request's exchange if it goes on, and otherwise ends it. */
void exchange_settle(struct recall recall, const struct access_request *request,
                     enum eap_verdict verdict);

#endif
