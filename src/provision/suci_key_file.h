/* A home network's private key in a file: PEM, as Open5GS keeps it, or bare hex. */
#ifndef AKALIAS_PROVISION_SUCI_KEY_FILE_H
#define AKALIAS_PROVISION_SUCI_KEY_FILE_H

#include "aka/suci_key.h"
#include "base/error.h"

/* `profile` is what the user expects, or 0. Hex needs one; PEM must agree with it. */
bool suci_key_file_read(struct suci_key *key, const char *path, uint8_t profile,
                        struct error *error);

#endif
