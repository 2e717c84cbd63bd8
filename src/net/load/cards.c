#include "net/load/cards.h"

#include "aka/aka.h"
#include "base/memory.h"
#include "base/secret.h"
#include "scheme/alias/keys.h"
#include "scheme/alias/wire.h"

void load_cards_add(struct load_cards *cards, const struct subscriber *subscriber)
{
    const struct holdings *holds = &subscriber->holds;
    struct load_card card = {.identity = subscriber->imsi, .keys = subscriber->keys};
    if (subscriber->scheme == SCHEME_ALIAS) {
        struct alias_keys derived;
        alias_derive_keys(&derived, &subscriber->keys.k);
        card = (struct load_card){.identity = holds->next.packed ? holds->next : holds->current,
                                  .k_rand = derived.rand,
                                  .keys = pseudonym_credentials(subscriber),
                                  .rotates = true};
        wipe(&derived, sizeof derived);
    }
    if ((card.rotates || subscriber->scheme == SCHEME_PLAIN) && card.identity.packed &&
        !subscriber->barred) {
        cards->items = grow(cards->items, &cards->capacity, cards->count + 1, sizeof card);
        cards->items[cards->count++] = card;
    }
    wipe(&card, sizeof card);
}

void load_cards_free(struct load_cards *cards)
{
    release(cards->items, cards->count * sizeof *cards->items);
    *cards = (struct load_cards){0};
}

const char *load_card_answer(struct load_card *card, const struct challenge *challenge,
                             struct response *response)
{
    struct sqn sqn;
    struct offer offer;
    if (!aka_open_challenge(response, &sqn, &card->keys, challenge))
        return card->rotates ? "a wrong MAC: the keys or the aliases are not the server's"
                             : "a wrong MAC: the keys are not the server's";
    if (sqn.value <= card->highest.value)
        return "an SQN that is not above the card's last";
    card->highest = sqn;
    if (!card->rotates)
        return NULL;
    offer_open(&offer, &card->k_rand, &challenge->rand);
    if (offer.presented != imsi_tail(card->identity))
        return "a challenge for another alias";
    card->identity = imsi_with_tail(card->identity, offer.offered);
    return NULL;
}
