#include "aka/suci_key.h"

#include "base/crypto.h"
#include "base/curves.h"

void suci_key_generate(struct suci_key *key, enum suci_profile profile)
{
    *key = (struct suci_key){.profile = (uint8_t)profile};
    do
        system_random(key->private_key, sizeof key->private_key);
    while (!(profile == SUCI_PROFILE_A ? x25519_public : p256_public)(key->public_key,
                                                                      key->private_key));
}
