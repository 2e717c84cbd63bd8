/* Keeps our AUSF, UDM and PCF registered with an NRF (TS 29.510 5.2.2), on a thread of its own. */
#ifndef AKALIAS_NET_SBI_NRF_H
#define AKALIAS_NET_SBI_NRF_H

#include "config/config.h"
#include "net/tls.h"

struct nrf;

/*
 * NULL if there is no NRF, or no address to give it. The instances' ids follow from the address
 * and from `seed`, which they do not reveal. It keeps a share of `tls`, and no other argument.
 */
struct nrf *nrf_start(const struct config *config, struct endpoint listening,
                      struct tls_context *tls, struct span seed);

/* Deregisters, but waits for no longer than two seconds. NULL is allowed. */
void nrf_stop(struct nrf *nrf);

#endif
