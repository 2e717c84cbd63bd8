/* TS 102 221 11.1.9 to 11.1.13, for the one PIN that the card has. */
#include "base/secret.h"
#include "card/apdu.h"

enum { KEY_REFERENCE = 0x01, TWO_CODES = 2 * PIN_SIZE };

static unsigned check_form(const struct apdu *apdu, size_t size)
{
    if (apdu->p1 != 0)
        return SW_WRONG_PARAMETERS;
    if (apdu->p2 != KEY_REFERENCE)
        return SW_NO_SUCH_PIN;
    if (apdu->data.size != size)
        return SW_WRONG_LENGTH;
    return size < TWO_CODES || pin_is_well_formed(apdu->data.data + PIN_SIZE) ? SW_OK
                                                                              : SW_WRONG_DATA;
}

/* The try is paid for before the comparison, so that cutting the power earns no free guess. */
static unsigned present(struct usim *usim, struct pin *pin, uint8_t all_tries, const uint8_t *code)
{
    if (pin->tries == 0)
        return SW_BLOCKED;
    const uint8_t left = (uint8_t)(pin->tries - 1);
    const unsigned status = usim_store(usim, &pin->tries, &left, 1);
    if (status != SW_OK)
        return status;
    usim->session.pin_verified = secret_equal(pin->code, code, PIN_SIZE);
    return usim->session.pin_verified ? usim_store(usim, &pin->tries, &all_tries, 1)
                                      : SW_WRONG_PIN + (unsigned)left;
}

static unsigned present_pin(struct usim *usim, const struct apdu *apdu, size_t size, bool enabled)
{
    const unsigned status = check_form(apdu, size);
    if (status != SW_OK)
        return status;
    if (usim->memory->pin_enabled != enabled)
        return enabled ? SW_PIN_DISABLED : SW_CONDITIONS_NOT_MET;
    return present(usim, &usim->memory->pin, PIN_TRIES, apdu->data.data);
}

static unsigned set_enabled(struct usim *usim, bool enabled)
{
    return usim_store(usim, &usim->memory->pin_enabled, &enabled, sizeof enabled);
}

static unsigned set_new_pin(struct usim *usim, const struct apdu *apdu)
{
    struct pin pin = {.tries = PIN_TRIES};
    bytes_copy(pin.code, apdu->data.data + PIN_SIZE, PIN_SIZE);
    return usim_store(usim, &usim->memory->pin, &pin, sizeof pin);
}

unsigned handle_verify_pin(struct usim *usim, struct apdu *apdu)
{
    if (check_form(apdu, 0) == SW_OK)
        return SW_WRONG_PIN + (unsigned)usim->memory->pin.tries;
    return present_pin(usim, apdu, PIN_SIZE, true);
}

unsigned handle_change_pin(struct usim *usim, struct apdu *apdu)
{
    const unsigned status = present_pin(usim, apdu, TWO_CODES, true);
    return status == SW_OK ? set_new_pin(usim, apdu) : status;
}

unsigned handle_disable_pin(struct usim *usim, struct apdu *apdu)
{
    const unsigned status = present_pin(usim, apdu, PIN_SIZE, true);
    return status == SW_OK ? set_enabled(usim, false) : status;
}

unsigned handle_enable_pin(struct usim *usim, struct apdu *apdu)
{
    const unsigned status = present_pin(usim, apdu, PIN_SIZE, false);
    return status == SW_OK ? set_enabled(usim, true) : status;
}

unsigned handle_unblock_pin(struct usim *usim, struct apdu *apdu)
{
    if (check_form(apdu, 0) == SW_OK)
        return SW_WRONG_PIN + (unsigned)usim->memory->puk.tries;
    unsigned status = check_form(apdu, TWO_CODES);
    if (status == SW_OK)
        status = present(usim, &usim->memory->puk, PUK_TRIES, apdu->data.data);
    if (status == SW_OK)
        status = set_new_pin(usim, apdu);
    return status == SW_OK ? set_enabled(usim, true) : status;
}
