#include "aka/ecies.h"

#include "base/crypto.h"
#include "base/curves.h"
#include "base/secret.h"

/* The KDF of ANSI X9.63, with the ephemeral public key as its shared information. */
static bool agree(struct ecies_keys *keys, const uint8_t ours[32], const uint8_t *theirs,
                  const uint8_t *ephemeral_public, const struct suci_key *home)
{
    uint8_t shared[32];
    const bool ok = home->profile == SUCI_PROFILE_B ? p256_shared(shared, ours, theirs)
                                                    : x25519_shared(shared, ours, theirs);
    for (size_t block = 0; ok && block < sizeof *keys / SHA256_SIZE; block++) {
        const uint8_t counter[] = {0, 0, 0, (uint8_t)(block + 1)};
        const struct span parts[] = {
            SPAN_OF(shared), SPAN_OF(counter), {ephemeral_public, suci_public_size(home)}};
        hash_parts(HASH_SHA256, (uint8_t *)keys + block * SHA256_SIZE, parts, COUNT_OF(parts));
    }
    wipe(shared, sizeof shared);
    return ok;
}

bool ecies_sender_make(struct ecies_sender *sender, const struct suci_key *home,
                       const uint8_t ephemeral_private[32])
{
    *sender = (struct ecies_sender){.profile = home->profile};
    return (home->profile == SUCI_PROFILE_B ? p256_public : x25519_public)(sender->ephemeral_public,
                                                                           ephemeral_private) &&
           agree(&sender->keys, ephemeral_private, home->public_key, sender->ephemeral_public,
                 home);
}

void ecies_seal(struct ecies_envelope *envelope, uint8_t *text, size_t size,
                const struct ecies_sender *sender)
{
    uint8_t mac[SHA256_SIZE];
    aes_ctr(sender->keys.encryption, sender->keys.first_block, text, size);
    hmac_sha256(mac, SPAN_OF(sender->keys.mac), (struct span){text, size});
    memcpy(envelope->ephemeral_public, sender->ephemeral_public, sizeof sender->ephemeral_public);
    memcpy(envelope->tag, mac, sizeof envelope->tag);
}

bool ecies_conceal(struct ecies_envelope *envelope, uint8_t *text, size_t size,
                   const struct suci_key *home, const uint8_t ephemeral_private[32])
{
    struct ecies_sender sender;
    const bool ok = ecies_sender_make(&sender, home, ephemeral_private);
    if (ok)
        ecies_seal(envelope, text, size, &sender);
    wipe(&sender, sizeof sender);
    return ok;
}

bool ecies_reveal(uint8_t *text, size_t size, const struct ecies_envelope *envelope,
                  const struct suci_key *home)
{
    struct ecies_keys keys;
    uint8_t mac[SHA256_SIZE];
    if (!agree(&keys, home->private_key, envelope->ephemeral_public, envelope->ephemeral_public,
               home))
        return false;
    hmac_sha256(mac, SPAN_OF(keys.mac), (struct span){text, size});
    const bool genuine = secret_equal(mac, envelope->tag, sizeof envelope->tag);
    if (genuine)
        aes_ctr(keys.encryption, keys.first_block, text, size);
    wipe(&keys, sizeof keys);
    return genuine;
}
