#include "base/reader.h"
#include "base/secret.h"
#include "card/apdu.h"

_Static_assert(FCP_MAX_SIZE + 2 <= AKALIAS_RESPONSE_MAX, "the longest response fits");

enum { CLASS_ISO = 0x00, CLASS_ETSI = 0x80, GET_RESPONSE = 0xc0, STATUS = 0xf2 };
enum { CONTEXT_3G = 0x81, TAG_ACCEPTED = 0xdb, TAG_SYNC_FAILURE = 0xdc };

/* T=0; voltage classes A, B and C; selection by name, path, id and SFI; no logical channels. */
const uint8_t akalias_card_atr[AKALIAS_ATR_SIZE] = {0x3b, 0x87, 0x80, 0x1f, 0xc7, 0x80, 0x31,
                                                    0xe0, 0x73, 0xf6, 0x21, 0x00, 0x2a};

/* TS 102 223 6.6.13: REFRESH by a reset of the UICC, from the card to the terminal. */
static const uint8_t refresh[] = {0xd0, 9, 0x81, 3, 1, 0x01, 0x04, 0x82, 2, 0x81, 0x82};

unsigned respond_exactly(struct apdu *apdu, const uint8_t *bytes, size_t size)
{
    if (apdu->expected != size)
        return SW_OTHER_LENGTH + (unsigned)size;
    bytes_copy(apdu->response, bytes, size);
    apdu->response_size = size;
    return SW_OK;
}

unsigned usim_store(struct usim *usim, void *place, const void *bytes, size_t size)
{
    uint8_t before[FILE_MAX_SIZE];
    if (secret_equal(place, bytes, size)) /* terminals often write what is there; flash wears */
        return SW_OK;
    bytes_copy(before, place, size);
    bytes_copy(place, bytes, size);
    const bool saved = usim->card->save(usim->card->owner, &usim->card->state);
    if (!saved)
        bytes_copy(place, before, size);
    wipe(before, sizeof before);
    return saved ? SW_OK : SW_MEMORY_PROBLEM;
}

static void forget_other_identities(const struct usim *usim)
{
    if (!imsi_equal(usim->memory->files_belong_to, usim->card->state.active))
        terminal_files_blank(&usim->memory->files);
    usim->memory->files_belong_to = usim->card->state.active;
}

bool usim_switch(struct usim *usim)
{
    const bool saved = card_reset(usim->card);
    forget_other_identities(usim);
    return saved;
}

bool usim_reset(struct usim *usim)
{
    wipe(&usim->session, sizeof usim->session);
    /* A card that cannot switch stays mute, rather than show its old alias again. */
    if (!usim_switch(usim))
        return false;
    usim->session.directory = file_directory(ID_MF);
    return true;
}

static void put_with_length(struct usim_session *session, const uint8_t *bytes, size_t size)
{
    session->waiting[session->waiting_size] = (uint8_t)size;
    bytes_copy(session->waiting + session->waiting_size + 1, bytes, size);
    session->waiting_size = (uint8_t)(session->waiting_size + 1 + size);
}

/* TS 31.102 7.1.2. The GSM context has no MAC, so anybody could use it to recognise the card. */
static unsigned handle_authenticate(struct usim *usim, struct apdu *apdu)
{
    struct usim_session *session = &usim->session;
    struct reader in = reader_of(apdu->data);
    struct challenge challenge;
    struct card_reply reply;
    if (apdu->p1 != 0 || (apdu->p2 & 0xf8) != 0x80)
        return SW_WRONG_PARAMETERS;
    if (apdu->p2 != CONTEXT_3G)
        return SW_NO_SUCH_CONTEXT;
    const uint8_t rand_size = read_u8(&in);
    read_bytes(&in, challenge.rand.b, sizeof challenge.rand.b);
    const uint8_t autn_size = read_u8(&in);
    read_bytes(&in, challenge.autn.b, sizeof challenge.autn.b);
    if (!reader_ended_cleanly(&in) || rand_size != 16 || autn_size != 16)
        return SW_WRONG_LENGTH;
    if (session->directory->id != ID_USIM)
        return SW_CONDITIONS_NOT_MET;
    if (!usim_is_unlocked(usim))
        return SW_NOT_ALLOWED;

    card_authenticate(usim->card, &challenge, &reply);
    if (reply.verdict == CARD_ACCEPTED) {
        session->waiting[session->waiting_size++] = TAG_ACCEPTED;
        put_with_length(session, reply.response.res.b, reply.response.res.size);
        put_with_length(session, reply.response.ck.b, sizeof reply.response.ck.b);
        put_with_length(session, reply.response.ik.b, sizeof reply.response.ik.b);
    } else if (reply.verdict == CARD_SYNC_FAILURE) {
        session->waiting[session->waiting_size++] = TAG_SYNC_FAILURE;
        put_with_length(session, reply.auts.b, sizeof reply.auts.b);
    }
    wipe(&reply.response, sizeof reply.response);
    return reply.verdict == CARD_MAC_FAILURE       ? SW_WRONG_MAC
           : reply.verdict == CARD_STORAGE_FAILURE ? SW_MEMORY_PROBLEM
                                                   : SW_OK;
}

static unsigned handle_get_response(struct usim *usim, struct apdu *apdu)
{
    struct usim_session *session = &usim->session;
    const size_t size = session->waiting_size;
    if (apdu->p1 != 0 || apdu->p2 != 0)
        return SW_WRONG_PARAMETERS;
    if (size == 0)
        return SW_CONDITIONS_NOT_MET;
    const unsigned status =
        respond_exactly(apdu, session->waiting, apdu->expected < size ? apdu->expected : size);
    for (size_t i = 0; i < size; i++)
        session->waiting[i] =
            i + apdu->response_size < size ? session->waiting[i + apdu->response_size] : 0;
    session->waiting_size = (uint8_t)(size - apdu->response_size);
    return status;
}

/* Only a terminal that is about to be told may learn, even by the delay, that the card has moved.
 */
static bool refresh_is_due(const struct usim *usim)
{
    return usim->session.terminal_can_refresh && !usim->session.refresh_fetched &&
           declassify(usim->card->state.wants_refresh);
}

/* TS 102 223 5.2: the top bit of the third byte is REFRESH. */
static unsigned handle_terminal_profile(struct usim *usim, struct apdu *apdu)
{
    if (apdu->p1 != 0 || apdu->p2 != 0)
        return SW_WRONG_PARAMETERS;
    usim->session.terminal_can_refresh = apdu->data.size >= 3 && apdu->data.data[2] & 0x80;
    return SW_OK;
}

static unsigned handle_fetch(struct usim *usim, struct apdu *apdu)
{
    if (apdu->p1 != 0 || apdu->p2 != 0)
        return SW_WRONG_PARAMETERS;
    if (!refresh_is_due(usim))
        return SW_CONDITIONS_NOT_MET;
    const unsigned status = respond_exactly(apdu, refresh, sizeof refresh);
    usim->session.refresh_fetched = status == SW_OK;
    return status;
}

/* A terminal that answers has not reset the card, so it is asked again at its next STATUS. */
static unsigned handle_terminal_response(struct usim *usim, struct apdu *apdu)
{
    if (apdu->p1 != 0 || apdu->p2 != 0)
        return SW_WRONG_PARAMETERS;
    return usim->session.refresh_fetched ? SW_OK : SW_CONDITIONS_NOT_MET;
}

static const struct instruction {
    uint8_t class;
    uint8_t code;
    bool takes_data;
    command_handler *handle;
} instructions[] = {
    {CLASS_ISO, 0xa4, true, handle_select},
    {CLASS_ETSI, STATUS, false, handle_status},
    {CLASS_ISO, 0xb0, false, handle_read_binary},
    {CLASS_ISO, 0xd6, true, handle_update_binary},
    {CLASS_ISO, 0xb2, false, handle_read_record},
    {CLASS_ISO, 0xdc, true, handle_update_record},
    {CLASS_ISO, 0x20, true, handle_verify_pin},
    {CLASS_ISO, 0x24, true, handle_change_pin},
    {CLASS_ISO, 0x26, true, handle_disable_pin},
    {CLASS_ISO, 0x28, true, handle_enable_pin},
    {CLASS_ISO, 0x2c, true, handle_unblock_pin},
    {CLASS_ISO, 0x88, true, handle_authenticate},
    {CLASS_ISO, GET_RESPONSE, false, handle_get_response},
    {CLASS_ETSI, 0x10, true, handle_terminal_profile},
    {CLASS_ETSI, 0x12, false, handle_fetch},
    {CLASS_ETSI, 0x14, true, handle_terminal_response},
};

/* 10.1.1. */
static unsigned check_class(uint8_t class)
{
    if (class & 0x40)
        return class == 0xff || class & 0x10 ? SW_UNKNOWN_CLASS : SW_NO_CHANNELS;
    if (class & 0x30)
        return SW_UNKNOWN_CLASS;
    return class & 0x0c ? SW_NO_SECURE_MESSAGING : class & 0x03 ? SW_NO_CHANNELS : SW_OK;
}

static unsigned dispatch(struct usim *usim, struct span command, struct apdu *apdu)
{
    struct reader in = reader_of(command);
    const uint8_t class = read_u8(&in);
    const uint8_t code = read_u8(&in);
    apdu->p1 = read_u8(&in);
    apdu->p2 = read_u8(&in);
    if (code != GET_RESPONSE) {
        wipe(usim->session.waiting, sizeof usim->session.waiting);
        usim->session.waiting_size = 0;
    }
    if (in.overrun)
        return SW_WRONG_LENGTH;
    if (check_class(class) != SW_OK)
        return check_class(class);
    const struct instruction *instruction = instructions;
    while (instruction->code != code)
        if (++instruction == instructions + COUNT_OF(instructions))
            return SW_UNKNOWN_INSTRUCTION;
    if (instruction->class != class)
        return SW_UNKNOWN_CLASS;

    const size_t p3 = in.left > 0 ? read_u8(&in) : 0;
    if (instruction->takes_data)
        apdu->data = read_span(&in, p3);
    apdu->expected = p3 ? p3 : 256;
    if (in.overrun || in.left > (apdu->data.size > 0)) /* after data there may be an Le */
        return SW_WRONG_LENGTH;
    if (code == STATUS)
        usim->session.refresh_fetched = false;
    return instruction->handle(usim, apdu);
}

size_t usim_command(struct usim *usim, struct span command, uint8_t response[AKALIAS_RESPONSE_MAX])
{
    struct apdu apdu = {.response = response};
    unsigned status = SW_BROKEN;
    if (usim->session.directory) {
        forget_other_identities(usim);
        status = dispatch(usim, command, &apdu);
    }
    if (status == SW_OK && usim->session.waiting_size > 0)
        status = SW_MORE + (unsigned)usim->session.waiting_size;
    else if (status == SW_OK && refresh_is_due(usim))
        status = SW_PROACTIVE + sizeof refresh;
    store_be(response + apdu.response_size, 2, status);
    return apdu.response_size + 2;
}
