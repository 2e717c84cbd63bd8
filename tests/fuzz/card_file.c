/* A card file, as it is or inside a seal. One that opens must work, and be written back the same.
 */
#include "provision/cardfile.h"
#include "scene.h"

/* The first byte. The rest is the text. */
enum { IN_ARGON2ID = 1, IN_HMSI = 2, WITH_FACTORS = 4 };

/* Argon2id is too slow to run. With no password it is not tried, but the last seal still opens. */
static const struct card_seal stretched = {
    .header = {.kind = SEAL_ARGON2ID, .cost = {1 << 13, 1, 1}}};
static const struct factors factors = {.password = {"password", 8}, .has_template = true};

static const char *put_in_seal(struct keyring *keyring, struct span text, bool hmsi)
{
    static struct card_seal registered;
    struct key_k k0;
    if (!registered.header.kind)
        card_seal_register(&registered, &k0, imsi_of("001010000000007"), &factors,
                           &(struct rng){.seeded = true});
    keyring->last = hmsi ? registered : stretched;
    json_t *envelope = card_seal_wrap(&keyring->last, text);
    char *sealed = json_dumps(envelope, 0);
    const char *path = memory_file(0, span_of_text(sealed));
    free(sealed);
    json_decref(envelope);
    return path;
}

static void format(struct buffer *out, const struct card_file *file)
{
    card_file_format(out, &file->card.state, &file->memory, file->plmn, "",
                     file->suci_key_id ? &file->suci_key : NULL, file->suci_key_id,
                     &(struct card_seal){0});
}

static void check_round_trip(const struct card_file *file)
{
    struct buffer texts[2] = {0};
    struct card_file again;
    struct error error;
    format(&texts[0], file);
    if (!card_file_open(&again, memory_file(1, buffer_span(&texts[0])), NULL, &error))
        broken(__FILE__, __LINE__, error.text);
    format(&texts[1], &again);
    require(span_equal(buffer_span(&texts[0]), buffer_span(&texts[1])));
    card_file_close(&again);
    buffer_free(&texts[0]);
    buffer_free(&texts[1]);
}

static void use(struct card_file *file)
{
    struct identity_text identity;
    struct suci_text suci;
    struct card_reply reply;
    struct error error;
    file->card.save = save_nowhere;
    require(card_file_identify(file, &identity));
    card_file_conceal(file, &suci, &error);
    card_authenticate(&file->card, &(struct challenge){0}, &reply);
    require(reply.verdict != CARD_ACCEPTED);
}

bool fuzz_card_file(struct reader *input)
{
    const uint8_t flags = read_u8(input);
    const struct span text = read_rest(input);
    struct keyring keyring = {.last = stretched};
    struct card_file file;
    struct error error = {""};
    const char *path = flags & (IN_ARGON2ID | IN_HMSI)
                           ? put_in_seal(&keyring, text, flags & IN_HMSI)
                           : memory_file(0, text);
    if (flags & WITH_FACTORS && card_file_peek(path).kind == SEAL_HMSI)
        keyring = (struct keyring){.factors = factors};
    const bool ok = card_file_open(&file, path, &keyring, &error);
    require(ok || error.text[0]);
    if (ok) {
        check_round_trip(&file);
        use(&file);
    }
    card_file_close(&file);
    return ok;
}
