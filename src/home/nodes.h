/* Serving nodes, such as MMEs, each with a small number that it keeps for good. */
#ifndef AKALIAS_HOME_NODES_H
#define AKALIAS_HOME_NODES_H

#include "home/home.h"

enum { NODE_BITS = 16, NODE_LIMIT = 1 << NODE_BITS };

struct node_name {
    char host[HOST_NAME_LIMIT + 1];
    char realm[HOST_NAME_LIMIT + 1];
};

/* Numbers a new node. 0 if there are too many. Case does not matter. */
uint32_t node_number(struct state *state, struct span host, struct span realm);

void node_name(struct node_name *name, const struct state *state, uint32_t number);

/* TS 33.102 C.3.4: one IND for each node, so that nodes do not spoil each other's vectors. */
static inline unsigned node_ind(uint32_t number)
{
    return number % IND_COUNT;
}

/* A vector for Wi-Fi is used at once, so all access points can share one IND. */
static inline unsigned wifi_ind(struct state *state)
{
    return node_ind(node_number(state, span_of_text("wi-fi"), span_of_text("")));
}

#endif
