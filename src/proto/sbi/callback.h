/* Where an AMF wants to hear of a deregistration. It is stored once for all of the AMF's phones. */
#ifndef AKALIAS_PROTO_SBI_CALLBACK_H
#define AKALIAS_PROTO_SBI_CALLBACK_H

#include "home/registrations.h"

enum { CALLBACK_URI_MAX = 255 };

/* `akalias attach` takes no notices, but TS 29.503 makes it name a place for them. */
#define CALLBACK_NOWHERE "http://attach.invalid/dereg-notify"

struct callback {
    struct endpoint amf;
    char path[CALLBACK_URI_MAX + 32];
};

/* The number under which it is stored as a route's `via`; 0, with the reason, if it will not do. */
uint32_t callback_store(struct home *home, const char *uri, struct imsi identity,
                        struct error *error);

/* False if the registration has none, or its address is no longer a peer's. */
bool callback_find(struct callback *callback, const struct home *home,
                   const struct registration *registration);

#endif
