/*
 * The example's board on a PC. The file $CARD_FLASH, which `akalias card image` starts, is its
 * flash. Each line of input is a command in hex, or empty for a reset.
 */
#include <fcntl.h>
#include <openssl/evp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "board.h"

static uint8_t loaded_key[16];

static void aes(const uint8_t key[16], uint8_t *blocks, size_t count, int encrypting)
{
    EVP_CIPHER_CTX *context = EVP_CIPHER_CTX_new();
    if (!context || !EVP_CipherInit_ex2(context, EVP_aes_128_ecb(), key, NULL, encrypting, NULL) ||
        EVP_Cipher(context, blocks, blocks, 16 * (unsigned)count) <= 0)
        abort();
    EVP_CIPHER_CTX_free(context);
}

void akalias_aes_load_key(const uint8_t key[16])
{
    memcpy(loaded_key, key, sizeof loaded_key);
}

void akalias_aes_encrypt(uint8_t *blocks, size_t count)
{
    aes(loaded_key, blocks, count, 1);
}

void akalias_aes_decrypt(const uint8_t key[16], uint8_t block[16])
{
    aes(key, block, 1, 0);
}

static int flash(void)
{
    static int fd = -1;
    const char *path = getenv("CARD_FLASH");
    if (fd < 0 && path)
        fd = open(path, O_RDWR | O_DSYNC);
    return fd;
}

static off_t place(unsigned bank, size_t offset)
{
    return (off_t)((size_t)bank * AKALIAS_BANK_SIZE + offset);
}

static bool erase(void *context, unsigned bank)
{
    static const uint8_t blank[AKALIAS_BANK_SIZE];
    (void)context;
    return pwrite(flash(), blank, sizeof blank, place(bank, 0)) == sizeof blank;
}

static bool write_chunk(void *context, unsigned bank, size_t offset, const uint8_t *chunk)
{
    (void)context;
    return pwrite(flash(), chunk, AKALIAS_CHUNK_SIZE, place(bank, offset)) == AKALIAS_CHUNK_SIZE;
}

static void read_chunk(void *context, unsigned bank, size_t offset, uint8_t *chunk)
{
    (void)context;
    if (pread(flash(), chunk, AKALIAS_CHUNK_SIZE, place(bank, offset)) != AKALIAS_CHUNK_SIZE)
        memset(chunk, 0, AKALIAS_CHUNK_SIZE);
}

const struct akalias_storage board_storage = {erase, write_chunk, read_chunk, NULL};

enum board_event board_wait(uint8_t *command, size_t *size)
{
    char line[600];
    if (!fgets(line, sizeof line, stdin))
        return BOARD_POWER_OFF;
    const size_t given = strspn(line, "0123456789abcdefABCDEF") / 2;
    *size = given < *size ? given : *size;
    for (size_t i = 0; i < *size; i++)
        command[i] = (uint8_t)strtoul((char[]){line[2 * i], line[2 * i + 1], '\0'}, NULL, 16);
    return given ? BOARD_COMMAND : BOARD_RESET;
}

void board_send(const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        printf("%02x", bytes[i]);
    putchar('\n');
    fflush(stdout);
}
