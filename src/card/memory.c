#include "card/memory.h"

#include "base/secret.h"

enum { NO_KEY = 7, NOT_UPDATED = 1 };

static void fill(void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        ((uint8_t *)bytes)[i] = 0xff;
}

void terminal_files_blank(struct terminal_files *files)
{
    fill(files, sizeof *files);
    /* Each location ends with an area code of zero, perhaps one more byte, and its status. */
    store_be(files->loci + 7, 4, 0x0000ff00 | NOT_UPDATED);
    store_be(files->psloci + 10, 4, 0x0000ff00 | NOT_UPDATED);
    store_be(files->epsloci + 15, 3, NOT_UPDATED);
    files->keys[0] = files->keys_ps[0] = NO_KEY;
    store_be(files->start_hfn, sizeof files->start_hfn, 0xf00000f00000);
}

void usim_memory_defaults(struct usim_memory *memory)
{
    wipe(memory, sizeof *memory);
    terminal_files_blank(&memory->files);
    store_be(memory->pin.code, PIN_SIZE, 0x30303030ffffffff);
    memory->pin.tries = PIN_TRIES;
    fill(memory->puk.code, PIN_SIZE);
    memory->iccid[0] = 0x98; /* 89, telecommunications, and nothing that tells cards apart */
    memory->mnc_digits = 2;
}

/* With masks, or the time taken would give the number of digits. */
bool pin_is_well_formed(const uint8_t code[PIN_SIZE])
{
    uint64_t sound = UINT64_MAX;
    uint64_t only_digits = UINT64_MAX;
    for (size_t at = 0; at < PIN_SIZE; at++) {
        const uint64_t filler = at < PIN_MIN_DIGITS ? 0 : mask_if_above(code[at], 0xfe);
        only_digits &= mask_if_above(code[at], '0' - 1) & mask_if_above('9' + 1, code[at]);
        sound &= only_digits | filler;
    }
    return declassify(sound);
}
