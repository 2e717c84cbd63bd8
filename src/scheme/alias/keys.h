/* The keys that `alias` derives from K. A card is given them, since it has no hash. */
#ifndef AKALIAS_SCHEME_ALIAS_KEYS_H
#define AKALIAS_SCHEME_ALIAS_KEYS_H

#include "scheme/card_half.h"

/* The two halves of HMAC-SHA-256(K, label). */
void derive_key_pair(struct alias_keys *keys, const struct key_k *k, const char *label);

void alias_derive_keys(struct alias_keys *keys, const struct key_k *k);

#endif
