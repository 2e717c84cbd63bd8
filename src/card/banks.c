#include "card/banks.h"

#include "aka/aka.h"

enum { MAGIC = 0x616b6300 | BANK_FORMAT /* "akc" */, AT_CHECKSUM = AKALIAS_BANK_SIZE - 4 };

/* A bank passes by in chunks, since there is no room for a copy of it. */
struct tape {
    const struct akalias_storage *storage;
    unsigned bank;
    bool failed;
    size_t at;
    uint32_t crc;
    uint8_t chunk[AKALIAS_CHUNK_SIZE];
};

/* The members that are stored, in order. A width of 1 means plain bytes. */
struct member {
    uint16_t offset;
    uint16_t size;
    uint8_t width;
};

#define BYTES(type, name)                                              \
    {                                                                  \
        offsetof(struct type, name), sizeof((struct type *)0)->name, 1 \
    }
#define NUMBERS(type, name)                                            \
    {                                                                  \
        offsetof(struct type, name), sizeof((struct type *)0)->name, 8 \
    }

static const struct member state_members[] = {
    BYTES(card_state, keys),       BYTES(card_state, alias),  BYTES(card_state, k_group),
    NUMBERS(card_state, active),   NUMBERS(card_state, next), NUMBERS(card_state, count),
    NUMBERS(card_state, accepted),
};

static const struct member memory_members[] = {
    NUMBERS(usim_memory, files_belong_to),
    BYTES(usim_memory, files),
    BYTES(usim_memory, pin),
    BYTES(usim_memory, puk),
    BYTES(usim_memory, iccid),
    BYTES(usim_memory, mnc_digits),
};

_Static_assert(sizeof(struct credentials) == 68 && sizeof(struct terminal_files) == 229,
               "these are stored as they stand, so a change needs a new BANK_FORMAT");

enum { FLAG_REFRESH = 1, FLAG_PIN = 2, FLAG_SWITCH_ON_READ = 4 };

/* CRC-32, with no table that a key would index. */
static void advance(struct tape *tape, uint8_t byte)
{
    tape->crc ^= byte;
    for (unsigned bit = 0; bit < 8; bit++)
        tape->crc = tape->crc >> 1 ^ (0xedb88320 & (0 - (tape->crc & 1)));
    tape->at++;
}

static void put(struct tape *tape, size_t size, uint64_t value)
{
    uint8_t bytes[8];
    store_be(bytes, size, value);
    for (size_t i = 0; i < size; i++) {
        tape->chunk[tape->at % AKALIAS_CHUNK_SIZE] = bytes[i];
        advance(tape, bytes[i]);
        if (tape->at % AKALIAS_CHUNK_SIZE == 0 && !tape->failed)
            tape->failed = !tape->storage->write(tape->storage->context, tape->bank,
                                                 tape->at - AKALIAS_CHUNK_SIZE, tape->chunk);
    }
}

static uint64_t get(struct tape *tape, size_t size)
{
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++) {
        if (tape->at % AKALIAS_CHUNK_SIZE == 0)
            tape->storage->read(tape->storage->context, tape->bank, tape->at, tape->chunk);
        const uint8_t byte = tape->chunk[tape->at % AKALIAS_CHUNK_SIZE];
        advance(tape, byte);
        value = value << 8 | byte;
    }
    return value;
}

static void put_members(struct tape *tape, const void *from, const struct member *members,
                        size_t count)
{
    for (const struct member *member = members; member < members + count; member++) {
        const void *start = (const uint8_t *)from + member->offset;
        for (size_t i = 0; i * member->width < member->size; i++)
            put(tape, member->width,
                member->width == 1 ? ((const uint8_t *)start)[i] : ((const uint64_t *)start)[i]);
    }
}

static void get_members(struct tape *tape, void *to, const struct member *members, size_t count)
{
    for (const struct member *member = members; member < members + count; member++) {
        void *start = (uint8_t *)to + member->offset;
        for (size_t i = 0; i * member->width < member->size; i++)
            if (member->width == 1)
                ((uint8_t *)start)[i] = (uint8_t)get(tape, 1);
            else
                ((uint64_t *)start)[i] = get(tape, 8);
    }
}

bool bank_save(const struct akalias_storage *storage, uint32_t serial,
               const struct card_state *state, const struct usim_memory *memory)
{
    struct tape tape = {.storage = storage, .bank = serial % 2, .crc = UINT32_MAX};
    tape.failed = !storage->erase(storage->context, tape.bank);
    put(&tape, 4, MAGIC);
    put(&tape, 4, serial);
    put(&tape, 1, state->scheme);
    put(&tape, 2, state->bucket);
    put(&tape, 1,
        (unsigned)state->wants_refresh * FLAG_REFRESH | (unsigned)memory->pin_enabled * FLAG_PIN |
            (unsigned)memory->switch_on_read * FLAG_SWITCH_ON_READ);
    put_members(&tape, state, state_members, COUNT_OF(state_members));
    put_members(&tape, memory, memory_members, COUNT_OF(memory_members));
    while (tape.at < AT_CHECKSUM)
        put(&tape, 1, 0);
    put(&tape, 4, ~tape.crc);
    return !tape.failed;
}

static bool is_whole(const struct akalias_storage *storage, unsigned bank, uint32_t *serial)
{
    struct tape tape = {.storage = storage, .bank = bank, .crc = UINT32_MAX};
    const bool ours = get(&tape, 4) == MAGIC;
    *serial = (uint32_t)get(&tape, 4);
    while (tape.at < AT_CHECKSUM)
        get(&tape, 1);
    const uint32_t crc = ~tape.crc;
    return get(&tape, 4) == crc && ours && *serial % 2 == bank;
}

bool bank_load(const struct akalias_storage *storage, uint32_t *serial, struct card_state *state,
               struct usim_memory *memory)
{
    uint32_t serials[2];
    const bool whole[2] = {is_whole(storage, 0, &serials[0]), is_whole(storage, 1, &serials[1])};
    struct tape tape = {.storage = storage,
                        .bank = !whole[0] || (whole[1] && serials[1] - serials[0] == 1)};
    if (!whole[tape.bank])
        return false;
    *serial = (uint32_t)get(&tape, 8);
    const uint64_t scheme = get(&tape, 1);
    state->scheme = (enum scheme_id)scheme;
    state->bucket = (uint16_t)get(&tape, 2);
    const uint64_t flags = get(&tape, 1);
    state->wants_refresh = flags & FLAG_REFRESH;
    memory->pin_enabled = flags & FLAG_PIN;
    memory->switch_on_read = flags & FLAG_SWITCH_ON_READ;
    get_members(&tape, state, state_members, COUNT_OF(state_members));
    get_members(&tape, memory, memory_members, COUNT_OF(memory_members));
    return scheme < SCHEME_COUNT && aka_credentials_valid(&state->keys);
}
