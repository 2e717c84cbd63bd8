/* What a USIM keeps beside its scheme's state. Freestanding. */
#ifndef AKALIAS_CARD_MEMORY_H
#define AKALIAS_CARD_MEMORY_H

#include "base/imsi.h"

enum { PIN_SIZE = 8, PIN_MIN_DIGITS = 4, PIN_TRIES = 3, PUK_TRIES = 10, ICCID_SIZE = 10 };

/* ASCII digits, filled up with FF. */
struct pin {
    uint8_t code[PIN_SIZE];
    uint8_t tries;
};

/* The files that a terminal writes (TS 31.102 4.2). Any of them could link two aliases. */
struct terminal_files {
    uint8_t loci[11];
    uint8_t psloci[14];
    uint8_t epsloci[18];
    uint8_t epsnsc[54];
    uint8_t keys[33];
    uint8_t keys_ps[33];
    uint8_t start_hfn[6];
    uint8_t fplmn[12];
    uint8_t netpar[46];
    uint8_t language[2];
};

struct usim_memory {
    /* Under any other identity the files are blank, so no power cut can carry them over. */
    struct imsi files_belong_to;
    struct terminal_files files;

    struct pin pin;
    struct pin puk;
    bool pin_enabled;

    uint8_t iccid[ICCID_SIZE]; /* as in its file */
    uint8_t mnc_digits;
    bool switch_on_read; /* reading the IMSI counts as a reset; for a lone EAP supplicant */
};

/* TS 31.102 annex E. */
void terminal_files_blank(struct terminal_files *files);

/* Blank files, the PIN 0000 switched off, and no PUK. */
void usim_memory_defaults(struct usim_memory *memory);

bool pin_is_well_formed(const uint8_t code[PIN_SIZE]);

#endif
