/* The id of a network function's instance (TS 29.571 5.3.2). */
#ifndef AKALIAS_NET_SBI_UUID_H
#define AKALIAS_NET_SBI_UUID_H

#include "base/bytes.h"

struct uuid_text {
    char text[37];
};

/* Version 4 in form (RFC 4122 4.4), and the same for the same key and name. */
struct uuid_text uuid_derive(struct span key, const char *name);

#endif
