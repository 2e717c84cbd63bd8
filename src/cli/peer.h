/* The options with which `attach` and `bench` play a serving network. */
#ifndef AKALIAS_CLI_PEER_H
#define AKALIAS_CLI_PEER_H

#include "cli/command.h"
#include "net/attach.h"

#define PEER_OPTIONS                                                                     \
    {.name = "origin-host",                                                              \
     .value = "NAME",                                                                    \
     .help = "the serving node's name (default: attach.localdomain)"},                   \
        {.name = "realm",                                                                \
         .value = "NAME",                                                                \
         .help = "the home network's, if the URL names a relay"},                        \
        {.name = "ca",                                                                   \
         .value = "FILE",                                                                \
         .help = "with +tls: the server's authority (default: the system's)"},           \
        {.name = "certificate",                                                          \
         .value = "FILE",                                                                \
         .help = "with +tls: our certificate, if the server wants one"},                 \
        {.name = "key", .value = "FILE", .help = "its key (default: in the same file)"}, \
        {.name = "method",                                                               \
         .value = "NAME",                                                                \
         .help = "over RADIUS: aka-prime (the default) or aka"},                         \
    {                                                                                    \
        .name = "secret-file", .value = "FILE",                                          \
        .help = "RADIUS's secret (default: radius.secret in the data directory)"         \
    }

/* Those, --via and --plmn. NULL for wrong usage. */
const struct access_network *peer_read_options(struct invocation *call,
                                               struct attach_options *options);

/* Sets options->tls if the URL asks for TLS. The caller frees it. */
bool peer_load_tls(struct invocation *call, const struct access_network *network,
                   struct attach_options *options);

bool peer_read_secret(struct invocation *call, struct buffer *secret);

#endif
