/* include/akalias/card.h: the USIM over two banks of storage. */
#include "base/secret.h"
#include "card/banks.h"
#include "card/usim.h"

struct __attribute__((may_alias)) whole_card {
    struct card card;
    struct usim_memory memory;
    struct usim usim;
    const struct akalias_storage *storage;
    uint32_t serial;
};

_Static_assert(sizeof(struct whole_card) <= sizeof(struct akalias_card), "it fits its wrapper");

static bool save_to_bank(void *owner, const struct card_state *state)
{
    struct whole_card *whole = owner;
    const bool saved = bank_save(whole->storage, whole->serial + 1, state, &whole->memory);
    whole->serial += saved;
    return saved;
}

bool akalias_card_reset(struct akalias_card *card, const struct akalias_storage *storage)
{
    struct whole_card *whole = (struct whole_card *)card;
    wipe(card, sizeof *card);
    whole->card.save = save_to_bank;
    whole->card.owner = whole;
    whole->usim.card = &whole->card;
    whole->usim.memory = &whole->memory;
    whole->storage = storage;
    return bank_load(storage, &whole->serial, &whole->card.state, &whole->memory) &&
           usim_reset(&whole->usim);
}

size_t akalias_card_command(struct akalias_card *card, const uint8_t *command, size_t size,
                            uint8_t response[AKALIAS_RESPONSE_MAX])
{
    return usim_command(&((struct whole_card *)card)->usim, (struct span){command, size}, response);
}
