#include "provision/card_order.h"

#include "base/secret.h"
#include "home/edit.h"
#include "home/suci_keys.h"
#include "provision/card_memory.h"

bool card_order_set_pin(struct card_order *order, const char *pin, struct rng *rng,
                        struct error *error)
{
    struct usim_memory *memory = &order->memory;
    char puk[PIN_SIZE + 1];
    usim_memory_defaults(memory);
    snprintf(puk, sizeof puk, "%08u", (unsigned)rng_below(rng, 100000000) % 100000000);
    memory->pin_enabled = pin != NULL;
    return !pin ||
           (pin_from_text(&memory->pin, pin, PIN_TRIES) &&
            pin_from_text(&memory->puk, puk, PUK_TRIES)) ||
           FAIL(error, "--pin must be %d to %d digits", PIN_MIN_DIGITS, PIN_SIZE);
}

bool card_order_choose_key(struct card_order *order, const struct state *state, struct error *error)
{
    if (order->suci_key != LOWEST_SUCI_KEY)
        return order->suci_key == 0 || suci_key_find(state, (unsigned)order->suci_key) ||
               FAIL(error, "there is no SUCI key %u", (unsigned)order->suci_key);
    order->suci_key = 0;
    for (unsigned id = 1; order->suci_key == 0 && id <= SUCI_KEY_ID_MAX; id++)
        if (suci_key_find(state, id))
            order->suci_key = id;
    return true;
}

bool card_order_fill(const struct card_order *order, struct home *home,
                     const struct subscriber *subscriber, struct buffer *text, struct error *error)
{
    const unsigned key_id = (unsigned)order->suci_key;
    struct card_state card;
    const bool ok = home_issue_card(home, subscriber, &card, error);
    if (ok)
        card_file_format(text, &card, &order->memory, home->config->plmn, subscriber->iccid,
                         suci_key_find(home->context.state, key_id), key_id, &order->sealing);
    wipe(&card, sizeof card);
    return ok;
}
