#include "cli/output.h"
#include "lab/games.h"
#include "lab/story.h"

static const char *text_of(const json_t *object, const char *name)
{
    return json_string_value(json_object_get(object, name));
}

static int number_of(const json_t *object, const char *name)
{
    return (int)json_integer_value(json_object_get(object, name));
}

static void print_lines(const json_t *lines)
{
    for (size_t i = 0; i < json_array_size(lines); i++)
        printf("    %s\n", json_string_value(json_array_get(lines, i)));
}

static bool is_a_scheme(const char *name)
{
    if (protocol_find(name))
        return true;
    fputs("akalias: there is no such scheme; the lab has", stderr);
    for (const struct protocol *const *protocol = protocols; *protocol; protocol++)
        fprintf(stderr, " %s", (*protocol)->name);
    fputs("\n", stderr);
    return false;
}

static enum status run(struct invocation *call)
{
    uint64_t seed = 1;
    if (!option_number(call, "seed", 0, INT64_MAX, &seed) || !is_a_scheme(call->arguments[0]))
        return STATUS_USAGE;
    json_t *story = lab_story(protocol_find(call->arguments[0]), seed);
    if (call->json) {
        print_json(story);
        return STATUS_OK;
    }
    const json_t *steps = json_object_get(story, "steps");
    printf("%s. %s\nThe card's IMSI is %s.\n", text_of(story, "scheme"), text_of(story, "summary"),
           text_of(story, "imsi"));
    for (size_t i = 0; i < json_array_size(steps); i++) {
        const json_t *step = json_array_get(steps, i);
        const json_t *learns = json_object_get(step, "learns");
        printf("\n%zu. %s\n", i + 1, text_of(step, "title"));
        print_lines(json_object_get(step, "messages"));
        printf("  Outcome: %s. %d bits on the air, %d in the core.\n", text_of(step, "outcome"),
               number_of(step, "bits_on_air"), number_of(step, "bits_in_core"));
        printf("  A listener has %s.\n  The serving network has %s.\n  The home network has %s.\n",
               text_of(learns, "listener"), text_of(learns, "serving"), text_of(learns, "home"));
    }
    json_decref(story);
    return STATUS_OK;
}

const struct command lab_run_command = {
    .name = "lab run",
    .arguments = "SCHEME",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Trace a card's attaches under one scheme",
    .details = "It shows each message's fields and bits, and what each party learns. The network\n"
               "and its keys are made up in memory.",
    .options =
        (const struct option_spec[]){{"seed", "N", .help = "for the random numbers (1)"}, {0}},
    .run = run,
};

static void print_result(const char *scheme, const json_t *result, bool with_trace)
{
    const json_t *interval = json_object_get(result, "interval");
    if (!result) {
        printf("  %-13s does not apply\n", scheme);
        return;
    }
    printf("  %-13s %-7s %3d of %-4d (%.2f to %.2f)\n", scheme,
           json_is_true(json_object_get(result, "broken")) ? "BROKEN" : "holds",
           number_of(result, "wins"), number_of(result, "trials"),
           json_real_value(json_array_get(interval, 0)),
           json_real_value(json_array_get(interval, 1)));
    if (with_trace)
        print_lines(json_object_get(result, "trace"));
}

static void print_games(json_t *matrix, json_t *descriptions, const struct games_options *options)
{
    const char *game = NULL;
    const char *scheme = NULL;
    json_t *description = NULL;
    json_t *row = NULL;
    json_object_foreach(descriptions, game, description)
    {
        if (options->game && strcmp(game, options->game) != 0)
            continue;
        printf("%s: %s\n", game, json_string_value(description));
        json_object_foreach(matrix, scheme, row)
            print_result(scheme, json_object_get(row, game), options->game && options->scheme);
    }
}

static enum status games(struct invocation *call)
{
    struct progress_bar bar = {0};
    uint64_t trials = USUAL_TRIALS;
    struct games_options options = {.seed = 1,
                                    .scheme = option_value(call, "scheme"),
                                    .game = option_value(call, "game"),
                                    .progress = progress_bar_update,
                                    .context = &bar};
    if (!option_number(call, "seed", 0, INT64_MAX, &options.seed) ||
        !option_number(call, "trials", MIN_TRIALS, MAX_TRIALS, &trials) ||
        (options.scheme && !is_a_scheme(options.scheme)))
        return STATUS_USAGE;
    json_t *descriptions = lab_game_descriptions();
    const bool known = !options.game || json_object_get(descriptions, options.game);
    options.trials = (unsigned)trials;
    json_t *matrix = known ? lab_games(&options) : NULL;
    progress_bar_clear(&bar);
    if (!known)
        say("akalias: there is no such game; `lab games --scheme plain` shows them");
    else if (call->json)
        print_json(json_incref(matrix));
    else
        print_games(matrix, descriptions, &options);
    json_decref(matrix);
    json_decref(descriptions);
    return known ? STATUS_OK : STATUS_USAGE;
}

const struct command lab_games_command = {
    .name = "lab games",
    .arguments = "",
    .summary = "Play every attacker against every scheme",
    .details = "Each line has the attacker's wins, and a 99.9% interval for its rate. A scheme is\n"
               "broken if that lies above chance. With both --scheme and --game, it shows one win.",
    .options =
        (const struct option_spec[]){
            {"scheme", "NAME", .help = "only this one"},
            {"game", "NAME", .help = "only this one"},
            {"trials", "N", .help = "rounds of each game (100; slow ones get fewer)"},
            {"seed", "N", .help = "for the random numbers (1)"},
            {0}},
    .run = games,
};
