/* What the handlers of commands share. Freestanding. */
#ifndef AKALIAS_CARD_APDU_H
#define AKALIAS_CARD_APDU_H

#include "card/usim.h"

/* TS 102 221 10.2.1. Those that end in 00 here may have a number added. */
enum status_word {
    SW_OK = 0x9000,
    SW_PROACTIVE = 0x9100,
    SW_MORE = 0x6100,
    SW_WRONG_PIN = 0x63c0,
    SW_MEMORY_PROBLEM = 0x6581,
    SW_WRONG_LENGTH = 0x6700,
    SW_NO_CHANNELS = 0x6881,
    SW_NO_SECURE_MESSAGING = 0x6882,
    SW_WRONG_STRUCTURE = 0x6981,
    SW_NOT_ALLOWED = 0x6982,
    SW_BLOCKED = 0x6983,
    SW_PIN_DISABLED = 0x6984,
    SW_CONDITIONS_NOT_MET = 0x6985,
    SW_NO_FILE_SELECTED = 0x6986,
    SW_WRONG_DATA = 0x6a80,
    SW_FILE_NOT_FOUND = 0x6a82,
    SW_RECORD_NOT_FOUND = 0x6a83,
    SW_WRONG_PARAMETERS = 0x6a86,
    SW_NO_SUCH_PIN = 0x6a88,
    SW_OUTSIDE_FILE = 0x6b00,
    SW_OTHER_LENGTH = 0x6c00,
    SW_UNKNOWN_INSTRUCTION = 0x6d00,
    SW_UNKNOWN_CLASS = 0x6e00,
    SW_BROKEN = 0x6f00,
    SW_WRONG_MAC = 0x9862,
    SW_NO_SUCH_CONTEXT = 0x9864,
};

struct apdu {
    uint8_t p1;
    uint8_t p2;
    struct span data;
    size_t expected; /* 1 to 256, if the command has no data */

    uint8_t *response;
    size_t response_size;
};

typedef unsigned command_handler(struct usim *usim, struct apdu *apdu);

command_handler handle_select;
command_handler handle_status;
command_handler handle_read_binary;
command_handler handle_update_binary;
command_handler handle_read_record;
command_handler handle_update_record;
command_handler handle_verify_pin;
command_handler handle_change_pin;
command_handler handle_disable_pin;
command_handler handle_enable_pin;
command_handler handle_unblock_pin;

/* Under T=0 the terminal must ask for exactly this much, and is told the length otherwise. */
unsigned respond_exactly(struct apdu *apdu, const uint8_t *bytes, size_t size);

/* Changes up to FILE_MAX_SIZE bytes of the memory and saves, or else changes nothing. */
unsigned usim_store(struct usim *usim, void *place, const void *bytes, size_t size);

/* The card takes up its next identity, and forgets what the terminal stored under the last. */
bool usim_switch(struct usim *usim);

static inline bool usim_is_unlocked(const struct usim *usim)
{
    return usim->session.pin_verified || !usim->memory->pin_enabled;
}

#endif
