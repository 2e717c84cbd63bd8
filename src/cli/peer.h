/* The options with which `attach` and `bench` play a serving network. */
#ifndef AKALIAS_CLI_PEER_H
#define AKALIAS_CLI_PEER_H

#include "cli/command.h"
#include "net/attach.h"

#define PEER_OPTIONS                                                             \
    {.name = "origin-host",                                                      \
     .value = "NAME",                                                            \
     .help = "the serving node's name (default: attach.localdomain)"},           \
        {.name = "realm",                                                        \
         .value = "NAME",                                                        \
         .help = "the home network's, if the URL names a relay"},                \
        {.name = "method",                                                       \
         .value = "NAME",                                                        \
         .help = "over RADIUS: aka-prime (the default) or aka"},                 \
    {                                                                            \
        .name = "secret-file", .value = "FILE",                                  \
        .help = "RADIUS's secret (default: radius.secret in the data directory)" \
    }

/* Those, --via and --plmn. NULL for wrong usage. */
const struct access_network *peer_read_options(struct invocation *call,
                                               struct attach_options *options);

bool peer_read_secret(struct invocation *call, struct buffer *secret);

#endif
