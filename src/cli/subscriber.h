#ifndef AKALIAS_CLI_SUBSCRIBER_H
#define AKALIAS_CLI_SUBSCRIBER_H

#include "cli/command.h"
#include "provision/fields.h"

/* NULL, and an error, if there is none. */
const struct subscriber *find_subscriber(struct invocation *call, const struct state *state,
                                         struct imsi imsi);

#endif
