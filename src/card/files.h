/* The card's file system (TS 102 221 clauses 8 and 13, TS 31.102 clause 4). Freestanding. */
#ifndef AKALIAS_CARD_FILES_H
#define AKALIAS_CARD_FILES_H

#include "card/memory.h"

enum { FILE_MAX_SIZE = 54, FCP_MAX_SIZE = 64, AID_SIZE = 16 };
enum { ID_MF = 0x3f00, ID_USIM = 0x7fff, ID_IMSI = 0x6f07 };

enum file_kind { FILE_DIRECTORY, FILE_TRANSPARENT, FILE_ONE_RECORD };

enum file_source {
    SOURCE_CONSTANT, /* from `at` in a table, and FF if `at` is 0 */
    SOURCE_TERMINAL, /* from `at` in struct terminal_files; only these can be updated */
    SOURCE_IMSI,
    SOURCE_ICCID,
    SOURCE_ADMINISTRATIVE,
    SOURCE_ACCESS_CLASS,
};

struct usim_file {
    uint16_t id;
    uint16_t parent;
    uint8_t kind; /* enum file_kind */
    uint8_t sfi;  /* 0 if it has none */
    uint8_t size;
    uint8_t source; /* enum file_source */
    uint8_t at;
    bool is_public; /* it can be read without the PIN */
};

extern const struct usim_file usim_files[];
extern const size_t usim_file_count;
extern const uint8_t usim_aid[AID_SIZE];

/* Each is NULL if there is none. No two directories have one id. */
const struct usim_file *file_directory(uint16_t id);
const struct usim_file *file_child(const struct usim_file *directory, uint16_t id);
const struct usim_file *file_by_sfi(const struct usim_file *directory, uint8_t sfi);

void file_contents(uint8_t contents[FILE_MAX_SIZE], const struct usim_file *file,
                   const struct usim_memory *memory, struct imsi identity);

/* The file control parameters of TS 102 221 11.1.1.3. Returns their length. */
size_t file_describe(uint8_t fcp[FCP_MAX_SIZE], const struct usim_file *file, bool pin_enabled);

#endif
