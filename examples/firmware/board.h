/* What the example asks of a board, beside the three AES functions of akalias/card.h. */
#ifndef BOARD_H
#define BOARD_H

#include <akalias/card.h>

/* Two pages of flash, or two ranges of EEPROM. */
extern const struct akalias_storage board_storage;

enum board_event { BOARD_RESET, BOARD_COMMAND, BOARD_POWER_OFF };

/* Waits for the terminal. A command that is longer than `*size` is cut to that. */
enum board_event board_wait(uint8_t *command, size_t *size);
void board_send(const uint8_t *bytes, size_t size);

#endif
