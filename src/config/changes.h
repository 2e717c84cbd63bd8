/* Which settings a running server can take from a changed file. */
#ifndef AKALIAS_CONFIG_CHANGES_H
#define AKALIAS_CONFIG_CHANGES_H

#include "config/config.h"

/*
 * Lists in `ignored` the settings that differ from `old` and need a restart, and takes their effect
 * out of the rest of `fresh`.
 */
void config_limit_changes(struct config *fresh, const struct config *old, struct buffer *ignored);

/* Peers, RADIUS clients, profiles and each `tls`. */
void config_swap_reloadable(struct config *one, struct config *other);

#endif
