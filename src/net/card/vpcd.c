/* Each message has two bytes of length. One of a single byte is about power; others are APDUs. */
#include <netinet/tcp.h>
#include <unistd.h>

#include "base/log.h"
#include "base/secret.h"
#include "net/card/links.h"
#include "net/sockets.h"
#include "provision/cardfile.h"

enum { POWER_OFF = 0, POWER_ON = 1, RESET = 2, GET_ATR = 4 };
enum { TIMEOUT_MS = 5000, LENGTH_SIZE = 2 };

bool vpcd_connect(struct vpcd_link *link, const struct card_host_options *options,
                  struct error *error)
{
    link->fd = socket_connect(options->reader, TRANSPORT_TCP, TIMEOUT_MS, error);
    return link->fd >= 0;
}

void vpcd_close(struct vpcd_link *link)
{
    if (link->fd >= 0)
        close(link->fd);
    wipe(link, sizeof *link);
    link->fd = -1;
}

/* vpcd sends length and contents apart, and a delayed ACK would stall each APDU for 40 ms. */
static bool receive_exactly(int fd, uint8_t *bytes, size_t size, struct error *error)
{
    const int on = 1;
    setsockopt(fd, IPPROTO_TCP, TCP_QUICKACK, &on, sizeof on);
    return size == 0 || recv(fd, bytes, size, MSG_WAITALL) == (ssize_t)size ||
           FAIL(error, "it closed the connection");
}

/* With no command, a reset. Returns the length of the response. */
static size_t use_card(struct vpcd_link *link, const struct card_host_options *options,
                       const struct span *command, uint8_t response[AKALIAS_RESPONSE_MAX])
{
    struct card_file file;
    struct error error;
    const bool opened = card_file_open(&file, options->card, options->keyring, &error);
    struct usim usim = {&file.card, &file.memory,
                        opened ? link->session : (struct usim_session){0}};
    file.memory.switch_on_read = options->switch_on_read;
    /* A reader that was there before us may never have sent its power-on. */
    if (opened && (!command || !usim.session.directory))
        usim_reset(&usim);
    const size_t size = command ? usim_command(&usim, *command, response) : 0;
    if (!opened || file.save_error.text[0])
        log_event(LOG_ERROR, "%s", opened ? file.save_error.text : error.text);
    link->session = usim.session;
    card_file_close(&file);
    return size;
}

bool vpcd_take_message(struct vpcd_link *link, const struct card_host_options *options,
                       struct error *error)
{
    static uint8_t message[UINT16_MAX];
    uint8_t reply[LENGTH_SIZE + AKALIAS_RESPONSE_MAX];
    size_t reply_size = 0;
    if (!receive_exactly(link->fd, message, LENGTH_SIZE, error))
        return false;
    const struct span command = {message, load_be(message, LENGTH_SIZE)};
    if (!receive_exactly(link->fd, message, command.size, error))
        return false;
    if (command.size != 1) {
        reply_size = use_card(link, options, &command, reply + LENGTH_SIZE);
    } else if (message[0] == GET_ATR) {
        reply_size = AKALIAS_ATR_SIZE;
        memcpy(reply + LENGTH_SIZE, akalias_card_atr, reply_size);
    } else if (message[0] == POWER_ON || message[0] == RESET) {
        use_card(link, options, NULL, NULL);
    } else if (message[0] == POWER_OFF) {
        wipe(&link->session, sizeof link->session);
    }
    store_be(reply, LENGTH_SIZE, reply_size);
    const bool ok =
        reply_size == 0 ||
        socket_send_all(link->fd, (struct span){reply, LENGTH_SIZE + reply_size}, error);
    wipe(reply, sizeof reply);
    wipe(message, command.size);
    return ok;
}
