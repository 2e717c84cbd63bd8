#include "terminal.h"

#include "base/memory.h"
#include "base/reader.h"
#include "card/banks.h"
#include "provision/card_memory.h"

static bool change(struct terminal *terminal, uint8_t *place, const uint8_t *bytes, size_t size)
{
    struct flash *flash = &terminal->flash;
    if (!has_power(terminal))
        return false;
    flash->operations++;
    const enum tear tear = has_power(terminal) ? TEAR_ALL : flash->tear;
    if (tear == TEAR_NOISE)
        rng_fill(&terminal->network->rng, place, size);
    else if (tear != TEAR_NOTHING)
        memcpy(place, bytes, tear == TEAR_HALF ? size / 2 : size);
    return has_power(terminal);
}

static bool erase(void *context, unsigned bank)
{
    struct terminal *terminal = context;
    uint8_t blank[AKALIAS_BANK_SIZE];
    memset(blank, 0xff, sizeof blank);
    return change(terminal, terminal->flash.banks[bank], blank, sizeof blank);
}

static bool write_chunk(void *context, unsigned bank, size_t offset, const uint8_t *chunk)
{
    struct terminal *terminal = context;
    assert_true(offset + AKALIAS_CHUNK_SIZE <= AKALIAS_BANK_SIZE);
    return change(terminal, terminal->flash.banks[bank] + offset, chunk, AKALIAS_CHUNK_SIZE);
}

static void read_chunk(void *context, unsigned bank, size_t offset, uint8_t *chunk)
{
    memcpy(chunk, ((struct terminal *)context)->flash.banks[bank] + offset, AKALIAS_CHUNK_SIZE);
}

struct terminal *terminal_new(enum scheme_id scheme, const char *pin)
{
    struct terminal *terminal = allocate(1, sizeof *terminal);
    struct usim_memory memory;
    struct card card;
    terminal->network = network_new("001019", 4);
    terminal->storage = (struct akalias_storage){erase, write_chunk, read_chunk, terminal};
    struct home *home = &terminal->network->home;
    issue_card(&card, home, add_subscriber(home, imsi_of("00101123456789"), scheme));
    usim_memory_defaults(&memory);
    memory.pin_enabled = pin && pin_from_text(&memory.pin, pin, PIN_TRIES) &&
                         pin_from_text(&memory.puk, "12345678", PUK_TRIES);
    assert_true(bank_save(&terminal->storage, 0, &card.state, &memory));
    assert_true(akalias_card_reset(&terminal->card, &terminal->storage));
    return terminal;
}

void terminal_free(struct terminal *terminal)
{
    network_free(terminal->network);
    free(terminal);
}

struct long_hex send_hex(struct terminal *terminal, const char *command)
{
    uint8_t bytes[300];
    uint8_t response[AKALIAS_RESPONSE_MAX];
    struct long_hex hex = {""};
    const size_t size = akalias_card_command(&terminal->card, bytes,
                                             hex_parse(bytes, sizeof bytes, command), response);
    for (size_t i = 0; i < size; i++)
        memcpy(hex.text + 2 * i, hex_of(response + i, 1).text, 2);
    return hex;
}

struct imsi read_identity(struct terminal *terminal)
{
    char digits[IMSI_MAX_DIGITS];
    send_hex(terminal, SELECT_USIM);
    const struct long_hex file = send_hex(terminal, "00b0870009");
    if (strlen(file.text) != 22)
        return (struct imsi){0};
    for (size_t i = 0; i < sizeof digits; i++)
        digits[i] = file.text[(i + 3) ^ 1];
    return imsi_parse(digits, sizeof digits - (digits[sizeof digits - 1] == 'f'));
}

unsigned present_challenge(struct terminal *terminal, const struct challenge *challenge,
                           struct card_reply *reply)
{
    uint8_t command[39] = {0, 0x88, 0, 0x81, 34, 16, [22] = 16};
    uint8_t response[AKALIAS_RESPONSE_MAX];
    memcpy(command + 6, challenge->rand.b, 16);
    memcpy(command + 23, challenge->autn.b, 16);
    *reply = (struct card_reply){.verdict = CARD_MAC_FAILURE};
    assert_int_equal(akalias_card_command(&terminal->card, command, sizeof command, response), 2);
    if (response[0] != 0x61)
        return (unsigned)load_be(response, 2);
    const uint8_t get_response[] = {0, 0xc0, 0, 0, response[1]};
    const size_t size = akalias_card_command(&terminal->card, get_response, 5, response);
    struct reader in = reader_of((struct span){response, size});
    struct response *keys = &reply->response;
    reply->verdict = read_u8(&in) == 0xdb ? CARD_ACCEPTED : CARD_SYNC_FAILURE;
    if (reply->verdict == CARD_ACCEPTED) {
        keys->res.size = read_u8(&in);
        read_bytes(&in, keys->res.b, keys->res.size);
        read_bytes(&in, keys->ck.b, read_u8(&in));
        read_bytes(&in, keys->ik.b, read_u8(&in));
    } else {
        read_bytes(&in, reply->auts.b, read_u8(&in));
    }
    const unsigned status = read_u16(&in);
    assert_true(reader_ended_cleanly(&in));
    return status;
}
