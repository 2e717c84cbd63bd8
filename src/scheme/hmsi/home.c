/* The home half of `hmsi`: Cao et al., 2021, section IV and tables 4 and 5. */
#include "scheme/plain/home.h"

#include "base/secret.h"
#include "base/text.h"
#include "scheme/hmsi/wire.h"
#include "scheme/words.h"

/* K_i; how many SRANDs there are, and how many of them have gone out; then each SRAND_ij. */
enum { WORD_KEY = 0, WORD_MADE = 2, WORD_USED = 3, WORD_SRANDS = 4 };

static struct key_k current_key(const struct state *state, const struct subscriber *subscriber)
{
    struct key_k k = {.size = HMSI_SIZE};
    block_get(k.b, state, subscriber, WORD_KEY);
    return k;
}

static struct rand srand_at(const struct state *state, const struct subscriber *subscriber,
                            uint64_t j)
{
    struct rand srand;
    block_get(srand.b, state, subscriber, WORD_SRANDS + 2 * (unsigned)j);
    return srand;
}

static void drop_indices(struct state *state, const struct subscriber *subscriber)
{
    struct key_k k = current_key(state, subscriber);
    for (uint64_t j = 0; j < word_get(state, subscriber, WORD_MADE); j++) {
        const struct rand srand = srand_at(state, subscriber, j);
        index_remove(state, hmsi_index(&srand, &k), subscriber);
    }
    wipe(&k, sizeof k);
}

static void forget(struct state *state, const struct subscriber *subscriber)
{
    drop_indices(state, subscriber);
    words_clear(state, subscriber);
}

/* Table 5: a new key, and `count` SRANDs under it, each with its index (equation 28). */
static void begin_round(struct scheme_context *context, const struct subscriber *subscriber,
                        const struct key_k *k, unsigned count)
{
    struct state *state = context->state;
    drop_indices(state, subscriber);
    block_put(state, subscriber, WORD_KEY, k->b);
    word_put(state, subscriber, WORD_MADE, count);
    word_put(state, subscriber, WORD_USED, 0);
    for (unsigned j = 0; j < count; j++) {
        struct rand srand;
        rng_fill(context->rng, srand.b, sizeof srand.b);
        block_put(state, subscriber, WORD_SRANDS + 2 * j, srand.b);
        index_put(state, hmsi_index(&srand, k), subscriber);
    }
}

/* Table 4: K_0 and SRAND_0, which is for the first HMSI and for no challenge. */
static void issue(struct scheme_context *context, struct subscriber *subscriber,
                  struct card_state *card)
{
    const struct subscriber *stored = state_slot(context->state, subscriber->slot);
    begin_round(context, stored, &subscriber->keys.k, 1);
    word_put(context->state, stored, WORD_USED, 1);
    card->last_rand = srand_at(context->state, stored, 0);
}

static struct identity_text conceal(struct card_state *card, struct plmn home, struct rng *rng)
{
    struct identity_text identity = {{0}};
    uint8_t hmsi[HMSI_SIZE];
    (void)home;
    (void)rng;
    hmsi_make(hmsi, &card->last_rand, &card->keys.k, card->active);
    memcpy(identity.text, hex_of(hmsi, sizeof hmsi).text, 2 * sizeof hmsi);
    return identity;
}

static struct subscriber *reveal(struct scheme_context *context, const char *identity)
{
    const struct state *state = context->state;
    uint8_t given[HMSI_SIZE];
    if (hex_parse(given, sizeof given, identity) != sizeof given)
        return NULL;
    struct subscriber *subscriber = index_find(state, load_be(given, 8));
    if (!subscriber || subscriber->scheme != SCHEME_HMSI)
        return NULL;
    struct key_k k = current_key(state, subscriber);
    bool found = false;
    for (uint64_t j = 0; !found && j < word_get(state, subscriber, WORD_MADE); j++) {
        const struct rand srand = srand_at(state, subscriber, j);
        uint8_t expected[HMSI_SIZE];
        hmsi_make(expected, &srand, &k, subscriber->imsi);
        found = secret_equal(expected, given, sizeof given);
        if (found) {
            k = hmsi_next_key(&srand, &k);
            begin_round(context, subscriber, &k, context->policy.hmsi_vectors);
        }
    }
    wipe(&k, sizeof k);
    return found ? subscriber : NULL;
}

static void next_srand(struct scheme_context *context, struct subscriber *subscriber,
                       struct rand *rand)
{
    const uint64_t used = word_get(context->state, subscriber, WORD_USED);
    *rand = srand_at(context->state, subscriber, used);
    word_put(context->state, subscriber, WORD_USED, used + 1);
}

static enum challenge_result challenge(struct scheme_context *context,
                                       struct subscriber *subscriber,
                                       const struct auth_request *request,
                                       struct auth_answer *answer)
{
    const uint64_t left = word_get(context->state, subscriber, WORD_MADE) -
                          word_get(context->state, subscriber, WORD_USED);
    if (left == 0)
        return CHALLENGE_NEEDS_IDENTITY;
    struct key_k k = current_key(context->state, subscriber);
    struct credentials keys = hmsi_credentials(&k);
    struct auth_request bounded = *request;
    bounded.count = request->count < left ? request->count : (unsigned)left;
    const enum challenge_result result = aka_challenge(context, subscriber, &bounded, answer,
                                                       (struct aka_variant){&keys, next_srand});
    wipe(&k, sizeof k);
    wipe(&keys, sizeof keys);
    return result;
}

const struct scheme hmsi_home = {
    .name = "hmsi",
    .weakness = "a listener recovers the IMSI and the key from one authentication and the next "
                "identity, and one lost challenge locks a card out for good",
    .challenge = challenge,
    .issue = issue,
    .restored = aka_restored,
    .conceal = conceal,
    .reveal = reveal,
    .identity_min = HMSI_DIGITS,
    .identity_max = HMSI_DIGITS,
    .forget = forget,
};
