#include <errno.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/memory.h"
#include "cli/output.h"
#include "lab/fuzzy_rates.h"
#include "lab/games.h"
#include "lab/measures/evaluate.h"
#include "lab/report/report.h"

enum { JSON_DIGITS = 6 };

static json_t *gather(uint64_t seed, unsigned trials)
{
    struct progress_bar bar = {0};
    json_t *games = lab_games(&(struct games_options){
        .seed = seed, .trials = trials, .progress = progress_bar_update, .context = &bar});
    json_t *data = lab_evaluate(&(struct evaluate_options){
        .seed = seed, .games = games, .progress = progress_bar_update, .context = &bar});
    json_object_set_new(data, "seed", json_integer((json_int_t)seed));
    json_object_set_new(data, "games", games);
    json_object_set_new(data, "game_descriptions", lab_game_descriptions());
    json_object_set_new(data, "fuzzy", lab_fuzzy_rates(seed));
    progress_bar_clear(&bar);
    return data;
}

static bool make_directory(const char *path, struct error *error)
{
    struct stat status;
    if (mkdir(path, 0777) != 0 && errno != EEXIST)
        return FAIL(error, "cannot make %s: %s", path, strerror(errno));
    if (stat(path, &status) != 0 || !S_ISDIR(status.st_mode))
        return FAIL(error, "%s is not a directory", path);
    return true;
}

static bool write_files(const json_t *data, const char *page_path, const char *data_path,
                        struct error *error)
{
    struct buffer page = {0};
    report_write(&page, data);
    char *text = or_abort(json_dumps(data, JSON_INDENT(1) | JSON_REAL_PRECISION(JSON_DIGITS)));
    const bool ok = file_write(data_path, span_of_text(text), DRAFT_REPLACE, error) &&
                    file_write(page_path, buffer_span(&page), DRAFT_REPLACE, error);
    free(text);
    buffer_free(&page);
    return ok;
}

static enum status lab_report(struct invocation *call)
{
    const char *directory = option_value(call, "output");
    uint64_t seed = 1;
    uint64_t trials = 0;
    if (!option_number(call, "seed", 0, INT64_MAX, &seed) ||
        !option_number(call, "trials", MIN_TRIALS, MAX_TRIALS, &trials))
        return STATUS_USAGE;
    if (!directory) {
        error_set(&call->error, "say where the report goes, with -o DIR");
        return STATUS_USAGE;
    }
    if (!make_directory(directory, &call->error))
        return STATUS_FAILED;

    json_t *data = gather(seed, (unsigned)trials);
    char *page_path = format_text("%s/index.html", directory);
    char *data_path = format_text("%s/data.json", directory);
    const bool ok = write_files(data, page_path, data_path, &call->error);
    if (ok && call->json)
        print_json(
            json_pack("{so so}", "page", json_text(page_path), "data", json_text(data_path)));
    if (ok)
        say("Wrote %s and %s.", page_path, data_path);
    free(page_path);
    free(data_path);
    json_decref(data);
    return status_of(ok);
}

const struct command lab_report_command = {
    .name = "lab report",
    .arguments = "",
    .summary = "Run every game and measurement, and write them up as a web page",
    .details =
        "Writes DIR/index.html, which needs nothing else, and its numbers as DIR/data.json.\n"
        "The seed settles all of them but the times, so run it on a quiet machine.",
    .options =
        (const struct option_spec[]){
            {.name = "output", .letter = 'o', .value = "DIR", .help = "where the report goes"},
            {.name = "seed", .value = "N", .help = "for all that is random (default 1)"},
            {.name = "trials", .value = "N", .help = "of each game, instead of its usual number"},
            {0},
        },
    .run = lab_report,
};
