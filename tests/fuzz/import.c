/* Key files of every format, read and merged; what is exported then must import as unchanged. */
#include "provision/import.h"
#include "provision/export.h"
#include "provision/suci_key_file.h"
#include "scene.h"

/* The input is a format, a byte of these, and one or two files. */
enum { SKIP = 1, REPLACE_KEYS = 2, UPDATE = 4, WITH_OP = 8, AS_ALIAS = 16 };
enum { IN_HEX = 32, IN_DECIMAL = 64, EXPORT_AS_JSON = 128 };

static const char *const formats[] = {NULL,       "json",   "osmo-hlr",     "vendor",
                                      "ueransim", "srsepc", "csv",          "pysim",
                                      "hostapd",  "email",  "pysim-written"};

static bool import(struct scene *scene, const struct import_options *options,
                   const char *const *paths, size_t count, struct import_counts *counts,
                   struct error *error)
{
    struct batch batch = {.config = scene->config, .options = options};
    const bool ok = import_read(&batch, paths, count, error) &&
                    import_merge(scene->home, &batch, counts, error);
    require(ok || error->text[0]);
    batch_free(&batch);
    return ok;
}

static void check_export(struct scene *scene, bool json)
{
    const struct state *state = scene->state;
    const uint32_t profiles = state->texts[TEXT_PROFILE].last;
    struct buffer text = {0};
    struct import_counts counts;
    struct error error = {""};
    if (!json)
        export_csv_titles(&text, WITH_KEYS);
    for (uint32_t slot = 0; state_slot(state, slot); slot++) {
        require(home_profile(scene->home, state_slot(state, slot)));
        write_span(&text, span_of_text(json ? "{" : ""));
        (json ? export_json_members : export_csv_row)(&text, state, state_slot(state, slot),
                                                      WITH_KEYS);
        write_span(&text, span_of_text(json ? "}\n" : ""));
    }
    const char *path = memory_file(0, buffer_span(&text));
    if (!import(scene, &(struct import_options){.update = true}, &path, 1, &counts, &error))
        broken(__FILE__, __LINE__, error.text);
    const bool respaced = json && state->texts[TEXT_PROFILE].last > profiles;
    require(counts.unchanged == state->slot_by_imsi.count || respaced);
    buffer_free(&text);
}

static void read_suci_key(struct span text, uint8_t profile)
{
    struct suci_key key;
    struct error error;
    if (suci_key_file_read(&key, memory_file(0, text), profile, &error))
        require(key.profile == profile || (!profile && key.profile));
}

bool fuzz_import(struct reader *input)
{
    const size_t format = read_u8(input) % (COUNT_OF(formats) + 1);
    const uint8_t flags = read_u8(input);
    if (format == COUNT_OF(formats)) {
        read_suci_key(read_rest(input), flags % 3);
        return false;
    }
    const struct import_options options = {
        .format = formats[format],
        .scheme = flags & AS_ALIAS ? "alias" : NULL,
        .op = flags & WITH_OP ? "00112233445566778899aabbccddeeff" : NULL,
        .sqn_base = flags & IN_HEX       ? SQN_HEX
                    : flags & IN_DECIMAL ? SQN_DECIMAL
                                         : SQN_BY_ITS_LOOK,
        .skip_unsupported = flags & SKIP,
        .replace_keys = flags & REPLACE_KEYS,
        .update = flags & UPDATE};
    const char *paths[MEMORY_FILES];
    unsigned count = 0;
    for (struct buffer piece = {0}; next_piece(&piece, input);)
        if (count < MEMORY_FILES) {
            paths[count] = memory_file(count, buffer_span(&piece));
            count++;
        }
    struct scene *scene = scene_enter();
    struct import_counts counts;
    struct error error = {""};
    const bool ok = count > 0 && import(scene, &options, paths, count, &counts, &error);
    if (ok)
        check_export(scene, flags & EXPORT_AS_JSON);
    scene_leave(scene);
    return ok;
}
