#include "provision/import.h"

#include "base/memory.h"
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

bool import_format_exists(const char *name)
{
    return reader_named(name) != NULL;
}

char *import_format_names(void)
{
    struct buffer names = {0};
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        write_format(&names, "%s%s", i ? ", " : "", formats[i].name);
    return (char *)names.data;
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
    return ok && (batch->count > 0 || FAIL(error, "%s has no subscribers", batch->path));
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
