#include "provision/card_memory.h"

#include "base/text.h"
#include "card/files.h"

struct file_name {
    char text[8];
};

static struct file_name name_of(const struct usim_file *file)
{
    struct file_name name;
    snprintf(name.text, sizeof name.text, "%04x", file->id);
    return name;
}

static void write_files(json_t *json, const struct terminal_files *files)
{
    struct terminal_files blank;
    json_t *written = json_object();
    terminal_files_blank(&blank);
    for (const struct usim_file *file = usim_files; file < usim_files + usim_file_count; file++) {
        const uint8_t *contents = (const uint8_t *)files + file->at;
        if (file->source == SOURCE_TERMINAL &&
            memcmp(contents, (const uint8_t *)&blank + file->at, file->size) != 0)
            json_object_set_new(written, name_of(file).text,
                                json_string(hex_of(contents, file->size).text));
    }
    if (json_object_size(written) > 0)
        json_object_set(json, "files", written);
    json_decref(written);
}

static void write_pin(json_t *json, const char *name, const char *tries_name, const struct pin *pin)
{
    size_t digits = 0;
    while (digits < PIN_SIZE && pin->code[digits] != 0xff)
        digits++;
    json_object_set_new(json, name, json_stringn((const char *)pin->code, digits));
    json_object_set_new(json, tries_name, json_integer(pin->tries));
}

void card_memory_write(json_t *json, const struct usim_memory *memory, struct imsi identity)
{
    struct usim_memory usual;
    usim_memory_defaults(&usual);
    json_object_del(json, "files");
    if (imsi_equal(memory->files_belong_to, identity))
        write_files(json, &memory->files);
    if (memory->pin_enabled || memcmp(&memory->pin, &usual.pin, sizeof usual.pin) != 0 ||
        json_object_get(json, "pin") || json_object_get(json, "pin_tries") ||
        json_object_get(json, "pin_enabled")) {
        write_pin(json, "pin", "pin_tries", &memory->pin);
        json_object_set_new(json, "pin_enabled", json_boolean(memory->pin_enabled));
    }
    if (pin_is_well_formed(memory->puk.code))
        write_pin(json, "puk", "puk_tries", &memory->puk);
}

bool pin_from_text(struct pin *pin, const char *text, uint8_t tries)
{
    memset(pin->code, 0xff, PIN_SIZE);
    memcpy(pin->code, text, strnlen(text, PIN_SIZE));
    pin->tries = tries;
    return text_is_digits(text) && strlen(text) <= PIN_SIZE && pin_is_well_formed(pin->code);
}

static bool read_pin(struct pin *pin, struct document *document, const char *name,
                     const char *tries_name, uint8_t all_tries, struct error *error)
{
    const char *text = document_text(document, document->root, name);
    if (*text && !pin_from_text(pin, text, all_tries))
        return FAIL(error, "%s must be %d to %d digits", name, PIN_MIN_DIGITS, PIN_SIZE);
    pin->tries =
        (uint8_t)document_number(document, document->root, tries_name, pin->tries, pin->tries);
    return true;
}

static bool read_files(struct terminal_files *files, const json_t *written, struct error *error)
{
    for (const struct usim_file *file = usim_files; file < usim_files + usim_file_count; file++) {
        const char *hex = json_string_value(json_object_get(written, name_of(file).text));
        if (hex && file->source == SOURCE_TERMINAL &&
            !hex_from_text((uint8_t *)files + file->at, file->size, hex, name_of(file).text, error))
            return FAIL_AT(error, "in files");
    }
    return true;
}

/* TS 102 221 13.2: two digits a byte, the first in the low half, and F to fill. */
static bool read_iccid(uint8_t iccid[ICCID_SIZE], const char *digits, struct error *error)
{
    if (!text_is_digits(digits) || strlen(digits) > ICCID_MAX_DIGITS)
        return FAIL(error, "iccid must be at most %d digits", ICCID_MAX_DIGITS);
    memset(iccid, 0xff, ICCID_SIZE);
    for (size_t i = 0; digits[i]; i++)
        iccid[i / 2] ^= (uint8_t)(((digits[i] - '0') ^ 15) << (i % 2 * 4));
    return true;
}

bool card_memory_read(struct usim_memory *memory, struct document *document, struct error *error)
{
    const json_t *json = document->root;
    const json_t *enabled = json_at(json, "pin_enabled");
    const char *iccid = document_text(document, json, "iccid");
    usim_memory_defaults(memory);
    memory->pin_enabled = enabled ? !json_is_false(enabled) : json_at(json, "pin") != NULL;
    return (!*iccid || read_iccid(memory->iccid, iccid, error)) &&
           read_pin(&memory->pin, document, "pin", "pin_tries", PIN_TRIES, error) &&
           read_pin(&memory->puk, document, "puk", "puk_tries", PUK_TRIES, error) &&
           read_files(&memory->files, json_at(json, "files"), error);
}
