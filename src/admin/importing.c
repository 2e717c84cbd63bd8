/* The route that imports a key file. */
#include "admin/operations.h"
#include "base/memory.h"
#include "base/text.h"
#include "provision/import.h"

/* All or nothing takes one commit, which authentication has to wait for. This keeps that short. */
enum { MAX_SUBSCRIBERS = 100000 };

struct work {
    struct config config; /* only a copy of the profiles, which a reload cannot take away */
    struct import_options options;
    struct batch batch;
};

static void free_work(void *self)
{
    struct work *work = self;
    batch_free(&work->batch);
    free(work->config.profiles);
}

struct parameter_name {
    char text[24];
};

static struct parameter_name parameter_for(const char *option)
{
    struct parameter_name name;
    snprintf(name.text, sizeof name.text, "%s", option);
    for (char *dash = name.text; (dash = strchr(dash, '-'));)
        *dash = '_';
    return name;
}

static const char *const switches[] = {"dry-run", "update", "replace-keys", "skip-unsupported"};

static const char *given_option(const void *request, const char *option)
{
    const char *value = admin_parameter(request, parameter_for(option).text);
    const bool is_switch = word_index(option, switches, COUNT_OF(switches)) >= 0;
    bool on = false;
    return value && is_switch && (!flag_parse(&on, value) || !on) ? NULL : value;
}

static bool check_switches(const struct admin_call *call)
{
    for (size_t i = 0; i < COUNT_OF(switches); i++) {
        const struct parameter_name name = parameter_for(switches[i]);
        const char *value = admin_parameter(call->request, name.text);
        if (value && !flag_parse(&(bool){false}, value))
            return admin_refuse(call->response, 400, name.text, "%s must be true or false",
                                name.text);
    }
    return true;
}

static void read_options(const struct admin_call *call)
{
    struct work *work = call->request->work;
    const struct config *config = call->home->config;
    const char *culprit = NULL;
    struct error error;
    if (!check_switches(call))
        return;
    if (!import_options_read(&work->options, given_option, call->request, config, &culprit,
                             &error)) {
        admin_fail(call->response, 400, parameter_for(culprit).text, &error);
        return;
    }
    work->options.max_count = MAX_SUBSCRIBERS;
    work->config.profile_count = config->profile_count;
    work->config.profiles = allocate(config->profile_count, sizeof *config->profiles);
    memcpy(work->config.profiles, config->profiles,
           config->profile_count * sizeof *config->profiles);
    work->batch.config = &work->config;
    work->batch.options = &work->options;
}

static void parse(const struct admin_call *call)
{
    struct batch *batch = &((struct work *)call->request->work)->batch;
    struct error error;
    if (!import_read_bytes(batch, "the body", &call->request->body, &error))
        admin_fail(call->response, batch->count > MAX_SUBSCRIBERS ? 413 : 400, "body", &error);
}

/* What the rehearsal has passed cannot fail, so the state is never left half changed. */
static void merge(const struct admin_call *call)
{
    struct batch *batch = &((struct work *)call->request->work)->batch;
    const bool dry_run = given_option(call->request, "dry-run") != NULL;
    struct import_counts counts;
    struct error error;
    if (!import_rehearse(call->home, batch, &counts, &error) ||
        (!dry_run && !import_merge(call->home, batch, &counts, &error))) {
        admin_fail(call->response, 409, "body", &error);
        return;
    }
    json_t *report = import_report(batch, counts, dry_run);
    json_t *notes = json_array();
    for (enum remark remark = 0; remark < REMARK_COUNT; remark++)
        if (batch->remarks[remark] > 0)
            json_array_append_new(notes, json_pack("{ss sI}", "what", remark_text(remark), "count",
                                                   (json_int_t)batch->remarks[remark]));
    json_object_set_new(report, "notes", notes);
    admin_answer(call->response, 200, report);
}

const struct admin_steps import_file = {read_options, parse, merge, sizeof(struct work), free_work};
