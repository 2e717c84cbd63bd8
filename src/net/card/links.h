/*
 * The card's two peers. Each opens the card file only for one command, so other commands can use
 * the card in between. A link whose function fails is closed, and connected again later.
 */
#ifndef AKALIAS_NET_CARD_LINKS_H
#define AKALIAS_NET_CARD_LINKS_H

#include "card/usim.h"
#include "net/card/host.h"

/* vsmartcard's virtual reader, which a card connects to over TCP. */
struct vpcd_link {
    int fd;
    struct usim_session session;
};

bool vpcd_connect(struct vpcd_link *link, const struct card_host_options *options,
                  struct error *error);
bool vpcd_take_message(struct vpcd_link *link, const struct card_host_options *options,
                       struct error *error);
void vpcd_close(struct vpcd_link *link);

struct supplicant_link {
    int fd; /* for its events */
    int commands;
};

bool supplicant_connect(struct supplicant_link *link, const struct card_host_options *options,
                        struct error *error);
bool supplicant_take_event(const struct supplicant_link *link,
                           const struct card_host_options *options, struct error *error);

/* A datagram socket does not say when its peer has gone. */
bool supplicant_is_there(const struct supplicant_link *link, struct error *error);
void supplicant_close(struct supplicant_link *link);

#endif
