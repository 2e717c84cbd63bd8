#include "card/files.h"

enum { ID_TELECOM = 0x7f10, ID_GSM = 0x7f20 };

/* 3GPP's identifier, the code of a USIM, and no country or provider (TS 101 220 annex E). */
#define AID_BYTES 0xa0, 0, 0, 0, 0x87, 0x10, 0x02, 0xff, 0xff, 0xff, 0xff, 0x89, 0, 0, 0, 0

const uint8_t usim_aid[AID_SIZE] = {AID_BYTES};

static const struct constants {
    uint8_t none;
    uint8_t applications[26];
    uint8_t services[11];
    uint8_t gsm_services[2];
    uint8_t threshold[3];
    uint8_t search_period[1];
    uint8_t emergency_codes[4];
} constants = {
    .applications = {0x61, 24, 0x4f, AID_SIZE, AID_BYTES, 0x50, 4, 'U', 'S', 'I', 'M'},
    /* Number 33, which is always set, and 85, the EPS files. Without 27 there is no GSM access. */
    .services = {[4] = 0x01, [10] = 0x10},
    .gsm_services = {0x03, 0},
    .threshold = {0xff, 0xff, 0xff},
    .search_period = {0},
    .emergency_codes = {0xff, 0xff, 0xff, 0},
};

#define MEMBER(type, name) sizeof((struct type *)0)->name
#define CONSTANT(name) MEMBER(constants, name), SOURCE_CONSTANT, offsetof(struct constants, name)
#define TERMINAL(name) \
    MEMBER(terminal_files, name), SOURCE_TERMINAL, offsetof(struct terminal_files, name)

const struct usim_file usim_files[] = {
    {ID_MF, 0, FILE_DIRECTORY, 0, 0, 0, 0, true},
    {0x2f00, ID_MF, FILE_ONE_RECORD, 0x1e, CONSTANT(applications), true},
    {0x2fe2, ID_MF, FILE_TRANSPARENT, 0x02, ICCID_SIZE, SOURCE_ICCID, 0, true},
    {0x2f05, ID_MF, FILE_TRANSPARENT, 0x05, TERMINAL(language), true},

    {ID_USIM, ID_MF, FILE_DIRECTORY, 0, 0, 0, 0, true},
    {ID_IMSI, ID_USIM, FILE_TRANSPARENT, 0x07, 9, SOURCE_IMSI, 0, false},
    {0x6fad, ID_USIM, FILE_TRANSPARENT, 0x03, 4, SOURCE_ADMINISTRATIVE, 0, true},
    {0x6f78, ID_USIM, FILE_TRANSPARENT, 0x06, 2, SOURCE_ACCESS_CLASS, 0, false},
    {0x6f38, ID_USIM, FILE_TRANSPARENT, 0x04, CONSTANT(services), false},
    {0x6f5c, ID_USIM, FILE_TRANSPARENT, 0x10, CONSTANT(threshold), false},
    {0x6f31, ID_USIM, FILE_TRANSPARENT, 0x12, CONSTANT(search_period), false},
    {0x6fb7, ID_USIM, FILE_ONE_RECORD, 0x01, CONSTANT(emergency_codes), true},
    {0x6f05, ID_USIM, FILE_TRANSPARENT, 0x02, TERMINAL(language), true},
    {0x6f7e, ID_USIM, FILE_TRANSPARENT, 0x0b, TERMINAL(loci), false},
    {0x6f73, ID_USIM, FILE_TRANSPARENT, 0x0c, TERMINAL(psloci), false},
    {0x6fe3, ID_USIM, FILE_TRANSPARENT, 0x1e, TERMINAL(epsloci), false},
    {0x6fe4, ID_USIM, FILE_ONE_RECORD, 0x18, TERMINAL(epsnsc), false},
    {0x6f08, ID_USIM, FILE_TRANSPARENT, 0x08, TERMINAL(keys), false},
    {0x6f09, ID_USIM, FILE_TRANSPARENT, 0x09, TERMINAL(keys_ps), false},
    {0x6f5b, ID_USIM, FILE_TRANSPARENT, 0x0f, TERMINAL(start_hfn), false},
    {0x6f7b, ID_USIM, FILE_TRANSPARENT, 0x0d, TERMINAL(fplmn), false},
    {0x6fc4, ID_USIM, FILE_TRANSPARENT, 0, TERMINAL(netpar), false},

    /* Tools such as pySim-read look here first, and give up without these. */
    {ID_GSM, ID_MF, FILE_DIRECTORY, 0, 0, 0, 0, true},
    {ID_IMSI, ID_GSM, FILE_TRANSPARENT, 0, 9, SOURCE_IMSI, 0, false},
    {0x6fad, ID_GSM, FILE_TRANSPARENT, 0, 4, SOURCE_ADMINISTRATIVE, 0, true},
    {0x6f78, ID_GSM, FILE_TRANSPARENT, 0, 2, SOURCE_ACCESS_CLASS, 0, false},
    {0x6f38, ID_GSM, FILE_TRANSPARENT, 0, CONSTANT(gsm_services), false},
    {ID_TELECOM, ID_MF, FILE_DIRECTORY, 0, 0, 0, 0, true},
    {0x6f42, ID_TELECOM, FILE_ONE_RECORD, 0, 28, SOURCE_CONSTANT, 0, false},
};

const size_t usim_file_count = COUNT_OF(usim_files);

const struct usim_file *file_directory(uint16_t id)
{
    for (const struct usim_file *file = usim_files; file < usim_files + usim_file_count; file++)
        if (file->kind == FILE_DIRECTORY && file->id == id)
            return file;
    return NULL;
}

const struct usim_file *file_child(const struct usim_file *directory, uint16_t id)
{
    for (const struct usim_file *file = usim_files; file < usim_files + usim_file_count; file++)
        if (file->parent == directory->id && file->id == id)
            return file;
    return NULL;
}

const struct usim_file *file_by_sfi(const struct usim_file *directory, uint8_t sfi)
{
    for (const struct usim_file *file = usim_files; file < usim_files + usim_file_count; file++)
        if (file->parent == directory->id && file->sfi == sfi && sfi != 0)
            return file;
    return NULL;
}

/* TS 31.102 4.2.2: the length, then the parity and the digits, low half first. */
static void put_imsi(uint8_t contents[9], struct imsi identity)
{
    const struct imsi_text digits = imsi_format(identity);
    const size_t length = imsi_length(identity);
    contents[0] = (uint8_t)(length / 2 + 1);
    contents[1] = length % 2 ? 0xf9 : 0xf1;
    for (size_t i = 0; i < length; i++) {
        const unsigned digit = (unsigned)(digits.text[i] - '0');
        contents[(i + 3) / 2] &= (uint8_t)(i % 2 ? 0xf0 | digit : digit << 4 | 0x0f);
    }
}

void file_contents(uint8_t contents[FILE_MAX_SIZE], const struct usim_file *file,
                   const struct usim_memory *memory, struct imsi identity)
{
    for (size_t i = 0; i < file->size; i++)
        contents[i] = 0xff;
    if (file->source == SOURCE_CONSTANT && file->at > 0)
        bytes_copy(contents, (const uint8_t *)&constants + file->at, file->size);
    else if (file->source == SOURCE_TERMINAL)
        bytes_copy(contents, (const uint8_t *)&memory->files + file->at, file->size);
    else if (file->source == SOURCE_IMSI)
        put_imsi(contents, identity);
    else if (file->source == SOURCE_ICCID)
        bytes_copy(contents, memory->iccid, ICCID_SIZE);
    else if (file->source == SOURCE_ADMINISTRATIVE)
        store_be(contents, 4, memory->mnc_digits);
    else if (file->source == SOURCE_ACCESS_CLASS) /* by the last digit, so it changes too */
        store_be(contents, 2, 1U << (identity.packed & 15));
}

static uint8_t *put(uint8_t *to, uint8_t tag, size_t size, uint64_t value)
{
    to[0] = tag;
    to[1] = (uint8_t)size;
    store_be(to + 2, size, value);
    return to + 2 + size;
}

enum {
    TAG_FCP = 0x62,
    TAG_SIZE = 0x80,
    TAG_DESCRIPTOR = 0x82,
    TAG_ID = 0x83,
    TAG_NAME = 0x84,
    TAG_SFI = 0x88,
    TAG_LIFE_CYCLE = 0x8a,
    TAG_ACCESS = 0x8c,
    TAG_PROPRIETARY = 0xa5,
    TAG_PIN_STATUS = 0xc6,
};
enum { ACTIVATED = 5, ALWAYS = 0x00, WITH_PIN = 0x10, NEVER = 0xff };

static uint8_t *describe_directory(uint8_t *to, const struct usim_file *file, bool pin_enabled)
{
    to = put(to, TAG_DESCRIPTOR, 2, 0x7821);
    to = put(to, TAG_ID, 2, file->id);
    if (file->id == ID_USIM) {
        *to++ = TAG_NAME;
        *to++ = AID_SIZE;
        bytes_copy(to, usim_aid, AID_SIZE);
        to += AID_SIZE;
    }
    if (file->id == ID_MF) /* the clock may stop; voltage classes A, B and C */
        to = put(to, TAG_PROPRIETARY, 3, 0x800171);
    to = put(to, TAG_LIFE_CYCLE, 1, ACTIVATED);
    to = put(to, TAG_ACCESS, 1, 0);
    return put(to, TAG_PIN_STATUS, 6, 0x900100830101 | (pin_enabled ? 0x80000000U : 0));
}

static uint8_t *describe_elementary(uint8_t *to, const struct usim_file *file)
{
    const unsigned update = file->source == SOURCE_TERMINAL ? WITH_PIN : NEVER;
    to = file->kind == FILE_TRANSPARENT
             ? put(to, TAG_DESCRIPTOR, 2, 0x4121)
             : put(to, TAG_DESCRIPTOR, 5, 0x4221000001 | (unsigned)file->size << 8);
    to = put(to, TAG_ID, 2, file->id);
    to = put(to, TAG_LIFE_CYCLE, 1, ACTIVATED);
    to = put(to, TAG_ACCESS, 3, 0x030000 | update << 8 | (file->is_public ? ALWAYS : WITH_PIN));
    to = put(to, TAG_SIZE, 2, file->size);
    return put(to, TAG_SFI, file->sfi != 0, (unsigned)file->sfi << 3);
}

size_t file_describe(uint8_t fcp[FCP_MAX_SIZE], const struct usim_file *file, bool pin_enabled)
{
    const uint8_t *end = file->kind == FILE_DIRECTORY
                             ? describe_directory(fcp + 2, file, pin_enabled)
                             : describe_elementary(fcp + 2, file);
    fcp[0] = TAG_FCP;
    fcp[1] = (uint8_t)(end - fcp - 2);
    return (size_t)(end - fcp);
}
