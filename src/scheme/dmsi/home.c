/* The home half of `dmsi`: Ajagaonkar et al., section 6, after Choudhury et al. */
#include "scheme/plain/home.h"

#include <stdio.h>

#include "base/secret.h"
#include "base/text.h"
#include "scheme/alias/keys.h"
#include "scheme/dmsi/wire.h"
#include "scheme/words.h"

/* RIC New, Prev, Old and any older ones follow the first two. */
enum { WORD_COUNT_UE, WORD_IN_USE, WORD_NEW };

/* In the index and in a word, so that RIC 0 differs from none. */
#define RIC_MARK (UINT64_C(1) << 32)

static void derive(struct alias_keys *keys, const struct key_k *k)
{
    derive_key_pair(keys, k, "akalias dmsi v1");
}

/* f_i, f_s and f_e (equations 5, 10 to 13, and 6). */
static void make_erand(struct scheme_context *context, struct subscriber *subscriber,
                       struct rand *rand)
{
    struct state *state = context->state;
    struct alias_keys keys;
    uint64_t fresh = 0;
    do
        fresh = RIC_MARK | rng_below(context->rng, RIC_MARK);
    while (index_find(state, fresh));
    index_put(state, fresh, subscriber);
    uint64_t moving = fresh;
    for (unsigned i = 0; i < SCHEME_LIST_MAX; i++) {
        const uint64_t was = word_get(state, subscriber, WORD_NEW + i);
        const bool kept = i < context->policy.dmsi_rics;
        if (!kept)
            index_remove(state, moving, subscriber);
        word_put(state, subscriber, WORD_NEW + i, kept ? moving : 0);
        moving = was;
    }
    index_remove(state, moving, subscriber);
    derive(&keys, &subscriber->keys.k);
    rng_fill(context->rng, rand->b, sizeof rand->b);
    dmsi_embed(rand, &keys.rand, (uint32_t)fresh);
    wipe(&keys, sizeof keys);
}

static void forget(struct state *state, const struct subscriber *subscriber)
{
    for (unsigned i = 0; i < SCHEME_LIST_MAX; i++)
        index_remove(state, word_get(state, subscriber, WORD_NEW + i), subscriber);
    words_clear(state, subscriber);
}

static void issue(struct scheme_context *context, struct subscriber *subscriber,
                  struct card_state *card)
{
    forget(context->state, state_slot(context->state, subscriber->slot));
    derive(&card->alias, &subscriber->keys.k);
    make_erand(context, state_slot(context->state, subscriber->slot), &card->last_rand);
}

/* Equation 4. */
static struct identity_text conceal(struct card_state *card, struct plmn home, struct rng *rng)
{
    struct identity_text identity;
    uint8_t random[8];
    uint8_t dmsi[DMSI_SIZE];
    rng_fill(rng, random, sizeof random);
    dmsi_make(dmsi, card, random);
    snprintf(identity.text, sizeof identity.text, "%.6s%.40s", plmn_format(home).text,
             hex_of(dmsi, sizeof dmsi).text);
    return identity;
}

static struct subscriber *reveal(struct scheme_context *context, const char *identity)
{
    const size_t digits = strlen(identity) - 2 * (size_t)DMSI_SIZE;
    uint8_t dmsi[DMSI_SIZE];
    struct alias_keys keys;
    uint32_t count = 0;
    if (hex_parse(dmsi, sizeof dmsi, identity + digits) != sizeof dmsi)
        return NULL;
    const uint64_t ric = RIC_MARK | load_be(dmsi, RIC_SIZE);
    struct subscriber *subscriber = index_find(context->state, ric);
    if (!subscriber || subscriber->scheme != SCHEME_DMSI)
        return NULL;
    derive(&keys, &subscriber->keys.k);
    const bool genuine = dmsi_open(&count, dmsi, &keys.token);
    wipe(&keys, sizeof keys);
    if (!genuine || count <= word_get(context->state, subscriber, WORD_COUNT_UE))
        return NULL;
    word_put(context->state, subscriber, WORD_COUNT_UE, count);
    word_put(context->state, subscriber, WORD_IN_USE, ric);
    return subscriber;
}

static enum challenge_result challenge(struct scheme_context *context,
                                       struct subscriber *subscriber,
                                       const struct auth_request *request,
                                       struct auth_answer *answer)
{
    return aka_challenge(context, subscriber, request, answer,
                         (struct aka_variant){&subscriber->keys, make_erand});
}

const struct scheme dmsi_home = {
    .name = "dmsi",
    .weakness =
        "a few lost challenges lock a card out for good, and all its identities between two "
        "authentications are linked by the RIC that they show",
    .challenge = challenge,
    .issue = issue,
    .restored = aka_restored,
    .derive = derive,
    .conceal = conceal,
    .reveal = reveal,
    .identity_min = 5 + 2 * DMSI_SIZE,
    .identity_max = 6 + 2 * DMSI_SIZE,
    .forget = forget,
};
