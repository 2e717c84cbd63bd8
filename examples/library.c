/*
 * Both ends of AKA in one program: a data directory gives a challenge, and a card answers it.
 *
 *     cc library.c $(pkg-config --cflags --libs akalias) -o library
 *     akalias card image my.card -o my.image
 *     ./library akalias-data my.image
 */
#include <akalias/card.h>
#include <akalias/home.h>
#include <stdio.h>
#include <string.h>

/* A real card keeps these across resets. */
static uint8_t banks[2][AKALIAS_BANK_SIZE];

static bool erase(void *context, unsigned bank)
{
    (void)context;
    memset(banks[bank], 0xff, AKALIAS_BANK_SIZE);
    return true;
}

static bool write_chunk(void *context, unsigned bank, size_t offset,
                        const uint8_t chunk[AKALIAS_CHUNK_SIZE])
{
    (void)context;
    memcpy(banks[bank] + offset, chunk, AKALIAS_CHUNK_SIZE);
    return true;
}

static void read_chunk(void *context, unsigned bank, size_t offset,
                       uint8_t chunk[AKALIAS_CHUNK_SIZE])
{
    (void)context;
    memcpy(chunk, banks[bank] + offset, AKALIAS_CHUNK_SIZE);
}

/* Selects the USIM, and reads EF_IMSI (TS 31.102 4.2.2). */
static void read_identity(struct akalias_card *card, char digits[16])
{
    static const uint8_t select[] = {0, 0xa4, 4, 0x0c, 7, 0xa0, 0, 0, 0, 0x87, 0x10, 2};
    static const uint8_t read_binary[] = {0, 0xb0, 0x87, 0, 9};
    uint8_t file[AKALIAS_RESPONSE_MAX] = {0};
    akalias_card_command(card, select, sizeof select, file);
    akalias_card_command(card, read_binary, sizeof read_binary, file);
    for (unsigned i = 0; i < 15; i++) {
        const unsigned digit = (file[(i + 3) / 2] >> (i % 2 ? 0 : 4)) & 0xfU;
        digits[i] = (char)(digit < 10 ? '0' + digit : 0);
    }
    digits[15] = '\0';
}

/* AUTHENTICATE (TS 31.102 7.1.2), and then GET RESPONSE. */
static bool gives_xres(struct akalias_card *card, const struct akalias_vector *vector)
{
    uint8_t authenticate[39] = {0, 0x88, 0, 0x81, 34, 16, [22] = 16};
    uint8_t answer[AKALIAS_RESPONSE_MAX] = {0};
    memcpy(authenticate + 6, vector->rand, 16);
    memcpy(authenticate + 23, vector->autn, 16);
    akalias_card_command(card, authenticate, sizeof authenticate, answer);
    const uint8_t get_response[] = {0, 0xc0, 0, 0, answer[1]};
    akalias_card_command(card, get_response, sizeof get_response, answer);
    return answer[0] == 0xdb && answer[1] == vector->xres_size &&
           memcmp(answer + 2, vector->xres, vector->xres_size) == 0;
}

static bool attach(struct akalias_home *home, struct akalias_error *error)
{
    static const struct akalias_storage storage = {erase, write_chunk, read_chunk, NULL};
    static struct akalias_card card;
    struct akalias_vector vector;
    char identity[16];
    if (!akalias_card_reset(&card, &storage))
        return false;
    read_identity(&card, identity);
    const struct akalias_request request = {.identity = identity};
    return akalias_home_authenticate(home, &request, &vector, error) == AKALIAS_OK &&
           gives_xres(&card, &vector) && printf("%s is authenticated\n", identity) > 0;
}

int main(int argc, char **argv)
{
    struct akalias_error error = {"the card did not authenticate"};
    FILE *image = argc == 3 ? fopen(argv[2], "rb") : NULL;
    if (!image) {
        fputs("usage: library DATA_DIRECTORY CARD_IMAGE\n", stderr);
        return 2;
    }
    const size_t size = fread(banks[0], 1, AKALIAS_BANK_SIZE, image);
    fclose(image);
    struct akalias_home *home = akalias_home_open(argv[1], &error);
    bool ok = home && size == AKALIAS_BANK_SIZE;
    for (int i = 0; ok && i < 3; i++)
        ok = attach(home, &error);
    akalias_home_close(home);
    if (!ok)
        fprintf(stderr, "%s\n", error.text);
    return !ok;
}
