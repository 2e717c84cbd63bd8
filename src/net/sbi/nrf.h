/* Keeps our AUSF, UDM and PCF registered with an NRF (TS 29.510 5.2.2), on a thread of its own. */
#ifndef AKALIAS_NET_SBI_NRF_H
#define AKALIAS_NET_SBI_NRF_H

#include "config/config.h"

struct nrf;

/*
 * NULL if there is no NRF, or no address to give it. The instances' ids follow from the address
 * and from `seed`, which they do not reveal. No argument is used after the call.
 */
struct nrf *nrf_start(const struct config *config, struct endpoint listening, struct span seed);

/* Deregisters, but waits for no longer than two seconds. NULL is allowed. */
void nrf_stop(struct nrf *nrf);

#endif
