/* The concealed identity of 5G, profiles A and B (TS 33.501 C.3.2 to C.3.4). */
#ifndef AKALIAS_AKA_ECIES_H
#define AKALIAS_AKA_ECIES_H

#include "aka/suci_key.h"

enum { ECIES_TAG_SIZE = 8 };

/* What travels beside the ciphertext. */
struct ecies_envelope {
    uint8_t ephemeral_public[33]; /* profile A uses the first 32 */
    uint8_t tag[ECIES_TAG_SIZE];
};

struct ecies_keys {
    uint8_t encryption[16];
    uint8_t first_block[16];
    uint8_t mac[32];
};

/* The costly part of concealing. A card makes a new one each time, or it could be linked. */
struct ecies_sender {
    uint8_t profile; /* enum suci_profile */
    uint8_t ephemeral_public[33];
    struct ecies_keys keys;
};

/* Of `home`, only the public key is read. */
bool ecies_sender_make(struct ecies_sender *sender, const struct suci_key *home,
                       const uint8_t ephemeral_private[32]);

/* In place. */
void ecies_seal(struct ecies_envelope *envelope, uint8_t *text, size_t size,
                const struct ecies_sender *sender);

/* Both steps. */
bool ecies_conceal(struct ecies_envelope *envelope, uint8_t *text, size_t size,
                   const struct suci_key *home, const uint8_t ephemeral_private[32]);

/* In place, and only if the tag is right. */
bool ecies_reveal(uint8_t *text, size_t size, const struct ecies_envelope *envelope,
                  const struct suci_key *home);

#endif
