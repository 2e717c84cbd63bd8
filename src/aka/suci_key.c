#include "aka/suci_key.h"

#include "base/crypto.h"
#include "base/curves.h"
#include "base/text.h"

uint8_t suci_profile_of_name(const char *name)
{
    static const char *const names[] = {[SUCI_PROFILE_A] = "A", [SUCI_PROFILE_B] = "B"};
    const int index = word_index(name, names, COUNT_OF(names));
    return index < 0 ? 0 : (uint8_t)index;
}

bool suci_key_complete(struct suci_key *key)
{
    return (key->profile == SUCI_PROFILE_B ? p256_public : x25519_public)(key->public_key,
                                                                          key->private_key);
}

void suci_key_generate(struct suci_key *key, enum suci_profile profile)
{
    *key = (struct suci_key){.profile = (uint8_t)profile};
    do
        system_random(key->private_key, sizeof key->private_key);
    while (!suci_key_complete(key));
}
