/* An SGSN's connection to an HLR, ours or not: the `self` of gsup_access. */
#ifndef AKALIAS_NET_GSUP_CLIENT_H
#define AKALIAS_NET_GSUP_CLIENT_H

#include "net/channel.h"
#include "proto/gsup/client.h"

struct sgsn {
    struct channel channel;
    const char *name;
    struct buffer out; /* not sent yet */
    struct buffer in;
    size_t used; /* of `in` */
    struct gsup_answer answer;
};

#endif
