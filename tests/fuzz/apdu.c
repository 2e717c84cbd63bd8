/* The firmware's card: commands, resets, power cuts, and banks that are wrong but whole. */
#include "../unit/terminal.h"
#include "card/banks.h"
#include "provision/card_memory.h"
#include "scene.h"

/* The first byte of a piece, modulo their number. */
enum step { COMMAND, RESET, NEW_CHALLENGE, OLD_CHALLENGE, CUT_POWER, ALTER_BANKS, STEP_COUNT };

struct session {
    struct scene *scene;
    struct terminal *terminal;
    struct imsi identity;
    struct vector vector;
    bool accepted; /* that vector */
    bool altered;
    bool through;
};

static void send_command(struct terminal *terminal, struct span command)
{
    uint8_t response[AKALIAS_RESPONSE_MAX];
    const size_t size = akalias_card_command(&terminal->card, command.data, command.size, response);
    require(size >= 2 && size <= sizeof response);
    const uint8_t status = response[size - 2];
    require(status >> 4 == 6 || status >> 4 == 9);
}

static void present_vector(struct session *session)
{
    struct card_reply reply;
    present_challenge(session->terminal, &session->vector.challenge, &reply);
    if (reply.verdict != CARD_ACCEPTED || session->altered)
        return;
    require(!session->accepted && reply_matches(&reply, &session->vector));
    session->accepted = session->through = true;
}

static void alter_bank(uint8_t bank[AKALIAS_BANK_SIZE], struct reader in)
{
    enum { AT_CHECKSUM = AKALIAS_BANK_SIZE - 4 };
    const size_t at = read_u16(&in) % AT_CHECKSUM;
    uint32_t crc = UINT32_MAX;
    overlay(bank + at, AT_CHECKSUM - at, read_rest(&in));
    for (size_t bit = 0; bit < (size_t)8 * AT_CHECKSUM; bit++)
        crc = crc >> 1 ^ 0xedb88320 * ((crc ^ bank[bit / 8] >> bit % 8) & 1);
    store_be(bank + AT_CHECKSUM, 4, ~crc);
}

static void take_step(struct session *session, struct reader in)
{
    struct terminal *terminal = session->terminal;
    const enum step step = read_u8(&in) % STEP_COUNT;
    if (step == COMMAND) {
        send_command(terminal, read_rest(&in));
    } else if (step == RESET) {
        terminal->flash.cut_at = 0;
        require(akalias_card_reset(&terminal->card, &terminal->storage) || session->altered);
    } else if (step == NEW_CHALLENGE) {
        session->vector =
            ask_vector(session->scene->home, session->identity, read_u8(&in) % 4, NULL);
        session->accepted = false;
        present_vector(session);
    } else if (step == OLD_CHALLENGE) {
        present_vector(session);
    } else if (step == CUT_POWER) {
        terminal->flash.cut_at = terminal->flash.operations + 1 + read_u8(&in);
        terminal->flash.tear = read_u8(&in) % TEAR_COUNT;
    } else {
        alter_bank(terminal->flash.banks[0], in);
        alter_bank(terminal->flash.banks[1], in);
        session->altered = true;
    }
}

/* The first byte chooses the card and its settings. */
bool fuzz_apdu(struct reader *input)
{
    static const enum scene_card cards[] = {PLAIN_CARD, ALIAS_CARD, TUAK_CARD, VMSI_CARD};
    static struct terminal *terminal;
    struct scene *scene = scene_enter();
    struct usim_memory memory;
    const uint8_t choice = read_u8(input);
    const struct card_state *card = &scene->cards[cards[choice % 4]].state;
    if (!terminal)
        terminal = terminal_new(SCHEME_PLAIN, NULL);
    terminal->flash = (struct flash){0};
    usim_memory_defaults(&memory);
    memory.pin_enabled = choice & 4;
    memory.switch_on_read = choice & 8;
    require(pin_from_text(&memory.puk, "12345678", PUK_TRIES));
    require(bank_save(&terminal->storage, 0, card, &memory));
    require(akalias_card_reset(&terminal->card, &terminal->storage));

    struct session session = {.scene = scene, .terminal = terminal, .identity = card->active};
    for (struct buffer piece = {0}; next_piece(&piece, input);)
        take_step(&session, reader_of(buffer_span(&piece)));
    scene_leave(scene);
    return session.through;
}
