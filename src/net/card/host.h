/* A card file, offered to a PC/SC reader, to wpa_supplicant, or to both. */
#ifndef AKALIAS_NET_CARD_HOST_H
#define AKALIAS_NET_CARD_HOST_H

#include "base/address.h"
#include "provision/card_seal.h"

enum { VPCD_PORT = 35963 };

struct card_host_options {
    const char *card;
    struct keyring *keyring;
    const struct endpoint *reader; /* vpcd's; may be NULL */
    const char *supplicant;        /* its control socket; may be NULL */
    bool switch_on_read;
};

/* Waits for each peer, and again when it goes away. It runs until SIGTERM or SIGINT. */
bool card_host_run(struct card_host_options options, struct error *error);

#endif
