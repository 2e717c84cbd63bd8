/* Putting a soft card where a terminal can use it: in a reader, a supplicant, or firmware. */
#include "base/file.h"
#include "base/secret.h"
#include "card/banks.h"
#include "cli/factors.h"
#include "cli/output.h"
#include "net/card/host.h"
#include "provision/cardfile.h"

static enum status serve(struct invocation *call)
{
    const char *address = option_value(call, "reader");
    struct endpoint reader;
    struct keyring keyring;
    struct card_host_options options = {.card = call->arguments[0],
                                        .keyring = &keyring,
                                        .supplicant = option_value(call, "supplicant")};
    if (!endpoint_parse(&reader, address ? address : "127.0.0.1", VPCD_PORT, &call->error))
        return STATUS_USAGE;
    if (address || !options.supplicant)
        options.reader = &reader;
    options.switch_on_read = options.supplicant || option_value(call, "switch-on-read");
    const bool ok = gather_factors(call, &keyring) && card_host_run(options, &call->error);
    wipe(&keyring, sizeof keyring);
    return status_of(ok);
}

const struct command card_serve_command = {
    .name = "card serve",
    .arguments = "FILE",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Offer a card in a PC/SC reader, or to wpa_supplicant",
    .details =
        "By default it goes into the virtual reader of pcscd and vsmartcard-vpcd, where it takes\n"
        "up its next alias at each reset. With --supplicant it answers wpa_supplicant's\n"
        "external_sim requests instead, and gives it a new alias after each connection. With\n"
        "both options, a supplicant that reads the card through the reader gets the same.\n"
        "It waits for its peers, and runs until SIGTERM or SIGINT.",
    .options =
        (const struct option_spec[]){
            {.name = "reader", .value = "HOST:PORT", .help = "vpcd's (default: 127.0.0.1:35963)"},
            {.name = "supplicant",
             .value = "SOCKET",
             .help = "its control socket, such as /run/wpa_supplicant/wlan0"},
            {.name = "switch-on-read",
             .help = "reading the IMSI brings the next alias; never for a phone"},
            FACTOR_OPTIONS,
            {0},
        },
    .run = serve,
};

static bool erase_nothing(void *context, unsigned bank)
{
    (void)context;
    (void)bank;
    return true;
}

static bool append_chunk(void *context, unsigned bank, size_t offset, const uint8_t *chunk)
{
    (void)bank;
    (void)offset;
    write_bytes(context, chunk, AKALIAS_CHUNK_SIZE);
    return true;
}

static enum status image(struct invocation *call)
{
    const char *path = option_value(call, "output");
    struct buffer bytes = {0};
    const struct akalias_storage storage = {erase_nothing, append_chunk, NULL, &bytes};
    struct card_file file;
    if (!path) {
        error_set(&call->error, "it needs -o FILE");
        return STATUS_USAGE;
    }
    bool ok = open_named_card(call, &file);
    file.memory.switch_on_read = option_value(call, "switch-on-read") != NULL;
    ok = ok && card_file_fits_a_reader(&file, &call->error) &&
         bank_save(&storage, 0, &file.card.state, &file.memory) &&
         file_write(path, buffer_span(&bytes), DRAFT_KEEP_EXISTING, &call->error);
    if (ok && call->json)
        print_json(json_pack("{so}", "file", json_text(path)));
    if (ok)
        say("Wrote %s. Once it is on the device, delete it and %s: a copy repeats its aliases.",
            path, call->arguments[0]);
    card_file_close(&file);
    buffer_free(&bytes);
    return status_of(ok);
}

const struct command card_image_command = {
    .name = "card image",
    .arguments = "FILE -o IMAGE",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Write a card as the first contents of a firmware's storage",
    .details =
        "The image goes into bank 0 (see include/akalias/card.h). It holds the keys in clear.",
    .options =
        (const struct option_spec[]){
            {.name = "output", .value = "IMAGE", .help = "a new file", .letter = 'o'},
            {.name = "switch-on-read",
             .help = "reading the IMSI brings the next alias; never for a phone"},
            FACTOR_OPTIONS,
            {0},
        },
    .run = image,
};
