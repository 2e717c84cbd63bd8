#include "provision/import.h"

#include "base/memory.h"
#include "base/secret.h"
#include "base/text.h"
#include "base/textfile.h"
#include "provision/formats/readers.h"

/* Tried in this order. Several names may share a reader, which tells them apart by itself. */
static const struct format {
    const char *name;
    const struct reader_of_files *reader;
} formats[] = {
    {"json", &json_reader},         {"open5gs", &json_reader},
    {"free5gc", &json_reader},      {"pyhss", &json_reader},
    {"osmo-hlr", &osmo_reader},     {"vendor", &vendor_reader},
    {"ueransim", &ueransim_reader}, {"srsepc", &srsepc_reader},
    {"csv", &csv_reader},           {"sysmocom", &csv_reader},
    {"pysim", &csv_reader},         {"pysim-written", &pysim_written_reader},
    {"hostapd", &hostapd_reader},   {"email", &email_reader},
};

static const struct reader_of_files *reader_named(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (strcasecmp(formats[i].name, name) == 0)
            return formats[i].reader;
    return NULL;
}

static bool check_format(const char *name, struct error *error)
{
    struct buffer names = {0};
    if (reader_named(name))
        return true;
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        write_format(&names, "%s%s", i ? ", " : "", formats[i].name);
    error_set(error, "--format must be one of: %s", names.data);
    buffer_free(&names);
    return false;
}

static bool check_op(const char *text, struct error *error)
{
    struct key_op op;
    const bool ok = hex_parse(op.b, sizeof op.b, text) == sizeof op.b ||
                    hex_from_text(op.b, 16, text, "--op", error);
    wipe(&op, sizeof op);
    return ok;
}

bool import_options_read(struct import_options *options, option_source *get, const void *source,
                         const struct config *config, const char **culprit, struct error *error)
{
    static const char *const bases[] = {"decimal", "hex", "10", "16"};
    enum scheme_id scheme = SCHEME_PLAIN;
    options->skip_unsupported = get(source, "skip-unsupported") != NULL;
    options->replace_keys = get(source, "replace-keys") != NULL;
    options->update = get(source, "update") != NULL;

    const char *base = get(source, *culprit = "sqn-base");
    const int base_index = base ? word_index(base, bases, COUNT_OF(bases)) : 0;
    if (base_index < 0)
        return FAIL(error, "--sqn-base must be decimal or hex");
    options->sqn_base = !base ? SQN_BY_ITS_LOOK : base_index % 2 ? SQN_HEX : SQN_DECIMAL;
    options->format = get(source, *culprit = "format");
    if (options->format && !check_format(options->format, error))
        return false;
    options->scheme = get(source, *culprit = "scheme");
    if (options->scheme && !scheme_find(&scheme, options->scheme))
        return FAIL(error, "--scheme must be one of: %s", scheme_names());
    options->op = get(source, *culprit = "op");
    if (options->op && !check_op(options->op, error))
        return false;
    options->profile = get(source, *culprit = "profile");
    return !options->profile || profile_text_check(config, options->profile, error);
}

static bool read_contents(struct batch *batch, struct error *error)
{
    const char *named = batch->options->format;
    if (!batch->text[strspn(batch->text, " \t\n")])
        return FAIL(error, "the file is empty");
    if (named && strcasecmp(named, "pysim") == 0 && !csv_reader.detect(batch->text))
        named = "pysim-written";
    if (named)
        return reader_named(named)->read(batch, error);
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (formats[i].reader->detect(batch->text))
            return formats[i].reader->read(batch, error);
    return FAIL(error,
                "this is no format that akalias knows (see `akalias import --help`); a table of "
                "your own needs a first line such as imsi,k,opc");
}

/* PyHSS's subscriber list gives the IMSIs of keys that have none, so it must be read first. */
static bool goes_first(const struct buffer *text)
{
    static const char mark[] = "\"subscriber_id\"";
    return memmem(text->data, text->size < 4096 ? text->size : 4096, mark, strlen(mark)) != NULL;
}

static bool read_file(struct batch *batch, const char *path, struct buffer *text,
                      struct error *error)
{
    batch->path = strcmp(path, "-") == 0 ? "standard input" : path;
    batch->text = (const char *)text->data;
    batch->size = text->size;
    const bool ok = read_contents(batch, error) || FAIL_AT(error, "%s", batch->path);
    buffer_free(text);
    batch->text = NULL;
    return ok;
}

static bool check_not_empty(const struct batch *batch, struct error *error)
{
    return batch->count > 0 || FAIL(error, "%s has no subscribers", batch->path);
}

bool import_read(struct batch *batch, const char *const *paths, size_t count, struct error *error)
{
    struct buffer *texts = allocate(count, sizeof *texts);
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        ok = textfile_read(&texts[i], paths[i], IMPORT_MAX_FILE_SIZE, error);
        if (ok && goes_first(&texts[i]))
            ok = read_file(batch, paths[i], &texts[i], error);
    }
    for (size_t i = 0; i < count; i++) {
        if (ok && texts[i].data)
            ok = read_file(batch, paths[i], &texts[i], error);
        buffer_free(&texts[i]);
    }
    free(texts);
    return ok && check_not_empty(batch, error);
}

bool import_read_bytes(struct batch *batch, const char *name, struct buffer *bytes,
                       struct error *error)
{
    *buffer_reserve(bytes, 1) = 0;
    const bool ok = textfile_decode(bytes, name, error) && read_file(batch, name, bytes, error);
    buffer_free(bytes);
    return ok && check_not_empty(batch, error);
}

json_t *import_report(const struct batch *batch, struct import_counts counts, bool dry_run)
{
    const size_t skipped = batch->remarks[REMARK_UNSUPPORTED] + batch->remarks[REMARK_NO_3G_KEY];
    return json_pack("{ss sI sI sI sI sb}", "format", batch->format, "added",
                     (json_int_t)counts.added, "updated", (json_int_t)counts.updated, "unchanged",
                     (json_int_t)counts.unchanged, "skipped", (json_int_t)skipped, "dry_run",
                     dry_run);
}

const char *remark_text(enum remark remark)
{
    static const char *const texts[REMARK_COUNT] = {
        [REMARK_UNSUPPORTED] = "rows skipped as unsupported",
        [REMARK_NO_3G_KEY] = "subscribers skipped for having no 3G key",
        [REMARK_REPROGRAMMED] = "cards programmed again with other keys, whose last row counts",
        [REMARK_PCC_RULES] = "PCC rules left out, since a profile has none",
        [REMARK_KEPT_VALUES] =
            "subscribers whose settings here were kept, although the file's differ (see --update)",
    };
    return texts[remark];
}
