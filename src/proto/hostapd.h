/* The datagrams with which hostapd's own EAP server asks for vectors (its eap_sim_db). */
#ifndef AKALIAS_PROTO_HOSTAPD_H
#define AKALIAS_PROTO_HOSTAPD_H

#include "home/home.h"

enum hostapd_command {
    HOSTAPD_VECTOR,
    HOSTAPD_AUTS, /* it gets no answer; a request for a vector follows it */
    HOSTAPD_TRIPLETS,
};

struct hostapd_request {
    enum hostapd_command command;
    struct imsi identity;
    struct resync resync;
};

bool hostapd_read(struct hostapd_request *request, struct span datagram);

/* With no vector, a failure. */
void hostapd_write_answer(struct buffer *out, const struct hostapd_request *request,
                          const struct vector *vector);

#endif
