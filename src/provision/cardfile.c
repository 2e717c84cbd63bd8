#include "provision/cardfile.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/file.h"
#include "base/memory.h"
#include "base/secret.h"
#include "base/text.h"
#include "base/textfile.h"
#include "home/edit.h"
#include "provision/card_memory.h"
#include "provision/json_error.h"

enum { FILE_LIMIT = 1 << 16, LOCK_PATIENCE_US = 10000000, LOCK_POLL_US = 2000 };

/* Sealing doubles the size, and the card must still fit when a terminal has filled its files. */
enum { SEALABLE_LIMIT = 24 << 10 };

static void set_text(json_t *json, const char *name, const char *text)
{
    json_object_set_new(json, name, json_string(text));
}

static void set_number(json_t *json, const char *name, uint64_t number)
{
    json_object_set_new(json, name, json_integer((json_int_t)number));
}

static void set_changing_state(json_t *json, const struct card_state *state)
{
    json_t *accepted = json_array();
    for (size_t ind = 0; ind < IND_COUNT; ind++)
        json_array_append_new(accepted, json_integer((json_int_t)state->accepted.seq[ind]));
    set_text(json, "identity", imsi_format(state->active).text);
    json_object_set_new(json, "seq", accepted);
    set_number(json, "count", state->count);
    if (scheme_get(state->scheme)->conceal) { /* under hmsi, K moves on too */
        set_text(json, "rand", hex_of(state->last_rand.b, sizeof state->last_rand.b).text);
        set_text(json, "k", hex_of(state->keys.k.b, state->keys.k.size).text);
    }
    if (imsi_equal(state->next, state->active))
        json_object_del(json, "next");
    else
        set_text(json, "next", imsi_format(state->next).text);
    json_object_set_new(json, "refresh", json_boolean(state->wants_refresh));
}

/* One member a line. */
static void dump(struct buffer *out, json_t *json)
{
    const char *before = "{\n  ";
    for (void *at = json_object_iter(json); at; at = json_object_iter_next(json, at)) {
        json_t *name = json_string(json_object_iter_key(at));
        char *key = or_abort(json_dumps(name, JSON_ENCODE_ANY));
        char *value = or_abort(json_dumps(json_object_iter_value(at), JSON_ENCODE_ANY));
        write_format(out, "%s%s: %s", before, key, value);
        before = ",\n  ";
        json_decref(name);
        free(key);
        release(value, strlen(value));
    }
    write_format(out, "\n}\n");
}

static void dump_sealed(struct buffer *out, json_t *json, const struct card_seal *sealing)
{
    if (sealing->header.kind == SEAL_NONE) {
        dump(out, json);
        return;
    }
    struct buffer card = {0};
    json_t *inner = or_abort(json_copy(json));
    if (sealing->header.kind == SEAL_HMSI) /* RMSI stands for it */
        json_object_del(inner, "identity");
    dump(&card, inner);
    json_t *envelope = card_seal_wrap(sealing, buffer_span(&card));
    dump(out, envelope);
    json_decref(envelope);
    json_decref(inner);
    buffer_free(&card);
}

void card_file_format(struct buffer *out, const struct card_state *state,
                      const struct usim_memory *memory, struct plmn plmn, const char *iccid,
                      const struct suci_key *suci_key, unsigned suci_key_id,
                      const struct card_seal *sealing)
{
    const struct credentials *keys = &state->keys;
    json_t *json = or_abort(json_object());
    set_number(json, "format", CARD_FORMAT);
    set_text(json, "scheme", scheme_get(state->scheme)->name);
    set_text(json, "identity", "");
    set_text(json, "plmn", plmn_format(plmn).text);
    if (*iccid)
        set_text(json, "iccid", iccid);
    set_text(json, "algorithm", algorithm_name((enum algorithm)keys->algorithm));
    set_text(json, "k", hex_of(keys->k.b, keys->k.size).text);
    set_text(json, "opc", hex_of(keys->opc.b, opc_size(keys)).text);
    set_number(json, "res_len", keys->res_size);
    if (keys->algorithm == ALGORITHM_TUAK)
        set_number(json, "iterations", keys->iterations);
    if (scheme_get(state->scheme)->uses_buckets) {
        set_text(json, "k_group", hex_of(state->k_group.b, sizeof state->k_group.b).text);
        set_number(json, "bucket", state->bucket);
    }
    if (suci_key) {
        set_number(json, "suci_key_id", suci_key_id);
        set_text(json, "suci_profile", suci_profile_name(suci_key));
        set_text(json, "suci_public",
                 hex_of(suci_key->public_key, suci_public_size(suci_key)).text);
    }
    set_changing_state(json, state);
    card_memory_write(json, memory, state->active);
    dump_sealed(out, json, sealing);
    json_decref(json);
}

/* The new file is locked before it takes the name, so that the lock never lapses. */
static bool save(void *owner, const struct card_state *state)
{
    struct card_file *file = owner;
    struct error *error = &file->save_error;
    struct buffer text = {0};
    struct draft draft;
    set_changing_state(file->json, state);
    card_memory_write(file->json, &file->memory, state->active);
    dump_sealed(&text, file->json, &file->sealing);
    const bool ok = draft_open(&draft, file->path, error) &&
                    (flock(draft.fd, LOCK_EX) == 0 || FAIL(error, "cannot lock %s", file->path)) &&
                    draft_write(&draft, buffer_span(&text), error) &&
                    draft_publish(&draft, DRAFT_REPLACE, error);
    if (ok) {
        const int superseded = file->lock;
        file->lock = draft.fd;
        draft.fd = superseded;
    }
    draft_close(&draft);
    buffer_free(&text);
    return ok;
}

bool card_file_set_seal(struct card_file *file, const struct card_seal *sealing,
                        struct error *error)
{
    struct buffer text = {0};
    dump(&text, file->json);
    const bool fits = sealing->header.kind == SEAL_NONE || text.size <= SEALABLE_LIMIT;
    buffer_free(&text);
    if (!fits)
        return FAIL(error, "%s is too large to seal: the limit is %d bytes", file->path,
                    SEALABLE_LIMIT);
    file->sealing = *sealing;
    return save(file, &file->card.state) || FAIL(error, "%s", file->save_error.text);
}

static bool take_lock(struct card_file *file, struct error *error)
{
    const uint64_t deadline = clock_monotonic_us() + LOCK_PATIENCE_US;
    for (;; clock_sleep_us(LOCK_POLL_US)) {
        struct stat held;
        struct stat named;
        file->lock = open(file->path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
        if (file->lock < 0 || fstat(file->lock, &held) != 0)
            return FAIL(error, "cannot open %s: %s", file->path, strerror(errno));
        if (!S_ISREG(held.st_mode))
            return FAIL(error, "%s is not a regular file", file->path);
        if (flock(file->lock, LOCK_EX | LOCK_NB) == 0 && stat(file->path, &named) == 0 &&
            named.st_ino == held.st_ino)
            return true;
        if (clock_monotonic_us() > deadline)
            return FAIL(error, "another process is using the card %s", file->path);
        close(file->lock);
    }
}

static bool read_fixed_state(struct card_state *state, struct document *document,
                             struct error *error)
{
    static const enum field fields[] = {FIELD_SCHEME,    FIELD_K,       FIELD_OPC,
                                        FIELD_ALGORITHM, FIELD_RES_LEN, FIELD_ITERATIONS,
                                        FIELD_BUCKET};
    struct subscriber parsed = subscriber_defaults();
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        document_take(document, fields[i], field_names[fields[i]]);
    for (size_t i = 0; fields[i] <= FIELD_OPC; i++)
        if (!row_has(&document->row, fields[i]))
            return FAIL(error, "there is no %s", field_names[fields[i]]);
    bool ok = row_apply(&document->row, &parsed, error);
    state->scheme = (enum scheme_id)parsed.scheme;
    state->keys = parsed.keys;
    state->bucket = parsed.bucket;
    if (ok && scheme_of(&parsed)->derive)
        scheme_of(&parsed)->derive(&state->alias, &state->keys.k);
    if (ok && scheme_of(&parsed)->conceal)
        ok = hex_from_text(state->last_rand.b, sizeof state->last_rand.b,
                           document_text(document, document->root, "rand"), "rand", error);
    if (ok && scheme_of(&parsed)->uses_buckets) {
        ok = (parsed.has_bucket || FAIL(error, "there is no bucket")) &&
             hex_from_text(state->k_group.b, sizeof state->k_group.b,
                           document_text(document, document->root, "k_group"), "k_group", error);
    }
    wipe(&parsed, sizeof parsed);
    return ok;
}

static bool read_identity(struct imsi *identity, const char *text, enum scheme_id scheme,
                          struct error *error)
{
    return imsi_from_text(identity, text, error) &&
           (!scheme_get(scheme)->uses_pool || imsi_length(*identity) == IMSI_MAX_DIGITS ||
            FAIL(error, "a pseudonym has %d digits", IMSI_MAX_DIGITS));
}

static bool read_changing_state(struct card_state *state, struct document *document,
                                struct error *error)
{
    const json_t *json = document->root;
    const json_t *accepted = json_at(json, "seq");
    const char *identity = document_text(document, json, "identity");
    const char *next = document_text(document, json, "next");
    if (accepted && json_array_size(accepted) != IND_COUNT)
        return FAIL(error, "seq must be a list of %d numbers", IND_COUNT);
    for (size_t ind = 0; accepted && ind < IND_COUNT; ind++) {
        state->accepted.seq[ind] = document_number(document, json_array_get(accepted, ind), "",
                                                   SQN_MAX >> IND_BITS, SQN_MAX);
        if (state->accepted.seq[ind] == SQN_MAX)
            return FAIL(error, "seq must be a list of numbers below 2^43");
    }
    state->count = document_number(document, json, "count", SQN_MAX, 0);
    state->wants_refresh = json_is_true(json_at(json, "refresh"));
    if (document->misfit)
        return FAIL(error, "%s has a value of the wrong kind, or out of range", document->misfit);
    return (*identity || FAIL(error, "there is no identity")) &&
           read_identity(&state->active, identity, state->scheme, error) &&
           read_identity(&state->next, *next ? next : identity, state->scheme, error);
}

/* Half a key is an error, since falling back on the null scheme would show the identity. */
static bool read_suci_key(struct card_file *file, struct document *document, struct error *error)
{
    const json_t *json = document->root;
    struct suci_key *key = &file->suci_key;
    if (!json_at(json, "suci_key_id") && !json_at(json, "suci_profile") &&
        !json_at(json, "suci_public"))
        return true;
    file->suci_key_id =
        (unsigned)document_number(document, json, "suci_key_id", SUCI_KEY_ID_MAX, UINT32_MAX);
    if (file->suci_key_id > SUCI_KEY_ID_MAX)
        return FAIL(error, "suci_key_id must be a number from 0 to %d", SUCI_KEY_ID_MAX);
    if (file->suci_key_id == 0)
        return true;
    key->profile = suci_profile_of_name(document_text(document, json, "suci_profile"));
    return (key->profile || FAIL(error, "suci_profile must be A or B")) &&
           hex_from_text(key->public_key, suci_public_size(key),
                         document_text(document, json, "suci_public"), "suci_public", error);
}

static bool load(json_t **json, struct span text, struct error *error)
{
    json_error_t problem;
    json_decref(*json);
    *json = json_loadb((const char *)text.data, text.size, JSON_REJECT_DUPLICATES, &problem);
    return *json || json_failure(&problem, 1, error);
}

/* If the JSON is an envelope, the card within takes its place. */
static bool unwrap(struct card_file *file, struct keyring *keyring, struct error *error)
{
    struct card_seal *sealing = &file->sealing;
    if (!seal_header_read(&sealing->header, file->json, error))
        return false;
    if (sealing->header.kind == SEAL_NONE)
        return true;
    struct buffer card = {0};
    const bool ok = card_seal_unwrap(&card, sealing, file->json, keyring, error) &&
                    load(&file->json, buffer_span(&card), error);
    if (ok && sealing->header.kind == SEAL_HMSI)
        set_text(file->json, "identity", imsi_format(sealing->imsi).text);
    buffer_free(&card);
    return ok;
}

static bool parse(struct card_file *file, struct span text, struct keyring *keyring,
                  struct error *error)
{
    if (!load(&file->json, text, error) || !unwrap(file, keyring, error))
        return false;
    struct document document = {.root = file->json};
    struct card_state *state = &file->card.state;
    const uint64_t format = document_number(&document, file->json, "format", UINT32_MAX, 0);
    if (format == 0)
        return FAIL(error, "it has no format number, so it is not a card file");
    if (format > CARD_FORMAT)
        return FAIL(error,
                    "it has format %u, and this akalias reads format %d; use a newer akalias",
                    (unsigned)format, CARD_FORMAT);
    if (!read_fixed_state(state, &document, error) ||
        !card_memory_read(&file->memory, &document, error) ||
        !read_changing_state(state, &document, error) || !read_suci_key(file, &document, error))
        return false;
    struct imsi_text assumed = imsi_format(state->active);
    assumed.text[5] = '\0';
    const char *plmn = document_text(&document, file->json, "plmn");
    file->memory.files_belong_to = state->active;
    file->memory.mnc_digits = strlen(plmn) == 6 ? 3 : 2;
    return plmn_parse(&file->plmn, *plmn ? plmn : assumed.text) ||
           FAIL(error, "plmn must be 5 or 6 digits");
}

struct seal_header card_file_peek(const char *path)
{
    struct seal_header header;
    struct buffer text = {0};
    struct stat status;
    struct error ignored;
    json_t *json = NULL;
    const bool ok = stat(path, &status) == 0 && S_ISREG(status.st_mode) &&
                    textfile_read(&text, path, FILE_LIMIT, &ignored) &&
                    load(&json, buffer_span(&text), &ignored) &&
                    seal_header_read(&header, json, &ignored);
    json_decref(json);
    buffer_free(&text);
    return ok ? header : (struct seal_header){.kind = SEAL_NONE};
}

bool card_file_open(struct card_file *file, const char *path, struct keyring *keyring,
                    struct error *error)
{
    struct buffer text = {0};
    *file = (struct card_file){.card = {.save = save, .owner = file}, .path = path, .lock = -1};
    const bool ok = take_lock(file, error) && textfile_read(&text, path, FILE_LIMIT, error) &&
                    (parse(file, buffer_span(&text), keyring, error) || FAIL_AT(error, "%s", path));
    buffer_free(&text);
    return ok;
}

bool card_file_identify(struct card_file *file, struct identity_text *identity)
{
    struct card *card = &file->card;
    struct rng rng = {0};
    if (!card_reset(card))
        return false;
    *identity = scheme_identity(&card->state, file->plmn, &rng);
    return !scheme_get(card->state.scheme)->conceal || card->save(card->owner, &card->state);
}

bool card_file_conceal(const struct card_file *file, struct suci_text *suci, struct error *error)
{
    const struct imsi identity = file->card.state.active;
    struct rng rng = {0};
    if (!card_file_fits_a_reader(file, error))
        return false;
    if (imsi_length(identity) <= strlen(plmn_format(file->plmn).text))
        return FAIL(error, "%s: the identity has no digits after its MNC", file->path);
    const bool ok =
        suci_conceal(suci, identity, file->plmn, file->suci_key_id ? &file->suci_key : NULL,
                     file->suci_key_id, &rng);
    wipe(&rng, sizeof rng);
    return ok || FAIL(error, "%s: suci_public is not a usable point of its curve", file->path);
}

bool card_file_fits_a_reader(const struct card_file *file, struct error *error)
{
    const struct scheme *scheme = scheme_get(file->card.state.scheme);
    return (scheme->challenge && !scheme->conceal) ||
           FAIL(error, "the identity of a %s card does not fit in an IMSI, so it works only %s",
                scheme->name, scheme->challenge ? "with EAP" : "in the lab");
}

void card_file_close(struct card_file *file)
{
    if (file->lock >= 0)
        close(file->lock);
    json_decref(file->json);
    wipe(file, sizeof *file);
}
