#include "scheme/alias/keys.h"

#include "base/crypto.h"
#include "base/secret.h"

void derive_key_pair(struct alias_keys *keys, const struct key_k *k, const char *label)
{
    uint8_t both[SHA256_SIZE];
    hmac_sha256(both, (struct span){k->b, k->size}, span_of_text(label));
    memcpy(keys->rand.b, both, sizeof keys->rand);
    memcpy(keys->token.b, both + sizeof keys->rand, sizeof keys->token);
    wipe(both, sizeof both);
}

void alias_derive_keys(struct alias_keys *keys, const struct key_k *k)
{
    derive_key_pair(keys, k, "akalias v1");
}
