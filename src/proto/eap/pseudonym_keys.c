#include "proto/eap/pseudonym_keys.h"

#include "base/crypto.h"
#include "base/secret.h"

void pseudonym_key_derive(struct key_pseudonym *key, struct span secret)
{
    uint8_t derived[SHA256_SIZE];
    hmac_sha256(derived, secret, span_of_text("akalias EAP pseudonyms"));
    memcpy(key->b, derived, sizeof key->b);
    wipe(derived, sizeof derived);
}

const struct key_pseudonym *pseudonym_key(const struct state *state, enum pseudonym_age age,
                                          const struct key_pseudonym *derived)
{
    const struct span stored = texts_get(&state->texts[TEXT_PSEUDONYM_KEY], age);
    return stored.size == sizeof *derived ? (const struct key_pseudonym *)stored.data : derived;
}

void pseudonym_keys_renew(struct state *state, struct span secret)
{
    struct key_pseudonym key;
    pseudonym_key_derive(&key, secret);
    state_put_text(state, TEXT_PSEUDONYM_KEY, PSEUDONYM_KEY_PREVIOUS,
                   SPAN_OF(pseudonym_key(state, PSEUDONYM_KEY_CURRENT, &key)->b));
    system_random(key.b, sizeof key.b);
    state_put_text(state, TEXT_PSEUDONYM_KEY, PSEUDONYM_KEY_CURRENT, SPAN_OF(key.b));
    wipe(&key, sizeof key);
}
