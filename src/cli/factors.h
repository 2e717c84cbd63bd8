/* The password and the template, as the commands that open or seal a card take them. */
#ifndef AKALIAS_CLI_FACTORS_H
#define AKALIAS_CLI_FACTORS_H

#include "cli/command.h"
#include "provision/cardfile.h"

/* clang-format off */
#define FACTOR_OPTIONS \
    {.name = "password-file", .value = "FILE", .help = "a sealed card's password, on one line"}, \
    {.name = "template", .value = "FILE", .help = "its fingerprint: 2,048 bits, raw or as hex"}
/* clang-format on */

/* For a command that has no others. */
extern const struct option_spec factor_options[];

/* For the card that the first argument names. Asks for a password only if that needs one. */
bool gather_factors(struct invocation *call, struct keyring *keyring);

/* For a new seal. A typed password is asked for twice. */
bool gather_new_factors(struct invocation *call, struct factors *factors);

/* Gathers the factors and opens that card. Whatever it returns, card_file_close follows. */
bool open_named_card(struct invocation *call, struct card_file *file);

#endif
