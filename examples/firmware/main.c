/* A whole SIM: the board brings AES, storage and the line to the terminal. */
#include "board.h"

/* The longest command that this card accepts updates 54 bytes. */
enum { COMMAND_MAX = 64 };

static struct akalias_card card;

int main(void)
{
    for (;;) {
        uint8_t command[COMMAND_MAX];
        uint8_t response[AKALIAS_RESPONSE_MAX];
        size_t size = sizeof command;
        const enum board_event event = board_wait(command, &size);
        if (event == BOARD_POWER_OFF)
            return 0;
        if (event == BOARD_COMMAND)
            board_send(response, akalias_card_command(&card, command, size, response));
        else if (akalias_card_reset(&card, &board_storage))
            board_send(akalias_card_atr, sizeof akalias_card_atr);
    }
}
