/* The routes that add, change, remove and detach one subscriber. */
#include "admin/operations.h"
#include "base/secret.h"
#include "provision/change.h"

/* The first is only for a new subscriber. */
static const struct member members[] = {
    {"imsi", AS_TEXT},
    {"scheme", AS_TEXT},
    {"k", AS_TEXT},
    {"op", AS_TEXT},
    {"opc", AS_TEXT},
    {"random_keys", AS_FLAG},
    {"amf", AS_TEXT},
    {"sqn", AS_INTEGER},
    {"force", AS_FLAG},
    {"algorithm", AS_TEXT},
    {"res_len", AS_INTEGER},
    {"iterations", AS_INTEGER},
    {"ind_bits", AS_INTEGER},
    {"method", AS_TEXT},
    {"iccid", AS_TEXT | AS_NULL},
    {"msisdn", AS_TEXT | AS_NULL},
    {"ipv4", AS_TEXT | AS_NULL},
    {"profile", AS_TEXT | AS_OBJECT | AS_NULL},
    {"barred", AS_FLAG},
    {"reveal", AS_FLAG},
    {0},
};

struct work {
    struct change change;
    struct buffer texts[FIELD_COUNT]; /* the row's */
    struct alias_search search;
};

static void free_work(void *self)
{
    struct work *work = self;
    for (enum field field = 0; field < FIELD_COUNT; field++)
        buffer_free(&work->texts[field]);
    alias_search_free(&work->search);
}

static void write_value(struct buffer *out, const struct state *state, enum field field,
                        json_t *value)
{
    const char *text = json_string_value(value);
    const char *own = text && field == FIELD_PROFILE ? own_profile_named(state, text) : NULL;
    if (json_is_null(value))
        text = field == FIELD_PROFILE ? "default" : "none";
    if (text)
        write_span(out, span_of_text(own ? own : text));
    else
        write_json(out, json_incref(value));
    write_be(out, 1, 0);
}

static bool read_change(const struct admin_call *call, const struct member *allowed)
{
    struct admin_request *request = call->request;
    struct work *work = request->work;
    struct change *change = &work->change;
    struct error error;
    if (!admin_read_body(request, call->response, allowed))
        return false;
    const char *name = admin_text(request, "profile");
    if (name && *name == '{')
        return admin_refuse(call->response, 400, "profile",
                            "profile must be a name or an object, not an object in a string");
    *change = (struct change){.row.sqn_base = SQN_DECIMAL,
                              .random_keys = admin_flag(request, "random_keys"),
                              .force = admin_flag(request, "force")};
    for (enum field field = 0; field < FIELD_COUNT; field++) {
        json_t *value = json_object_get(request->json, field_names[field]);
        if (value)
            write_value(&work->texts[field], call->home->context.state, field, value);
        change->row.text[field] = (const char *)work->texts[field].data;
    }
    return change_check(change, call->home->config, &error) ||
           admin_fail(call->response, 400, change->culprit, &error);
}

/* It has no settings, since the right to provision is not the right to read. */
static void report(const struct admin_call *call, unsigned status, struct imsi imsi,
                   struct edit *edit)
{
    edit_finish(edit);
    admin_answer(call->response, status,
                 json_pack("{ss sI}", "imsi", imsi_format(imsi).text, "cancellations",
                           (json_int_t)edit->cancellations));
}

static void save(const struct admin_call *call, struct subscriber *copy, unsigned status)
{
    struct work *work = call->request->work;
    struct edit edit = {.home = call->home, .search = &work->search};
    struct error error;
    const enum change_result result = change_save(&work->change, &edit, copy, &error);
    if (result == CHANGE_MADE)
        report(call, status, copy->imsi, &edit);
    else
        admin_fail(call->response, result == CHANGE_MALFORMED ? 400 : 409, work->change.culprit,
                   &error);
    wipe(copy, sizeof *copy);
}

static void create(const struct admin_call *call)
{
    struct admin_response *response = call->response;
    const struct change *change = &((struct work *)call->request->work)->change;
    struct subscriber subscriber = subscriber_defaults();
    struct error error;
    struct imsi imsi = {0};
    if (!read_change(call, members))
        return;
    if (!row_has(&change->row, FIELD_IMSI))
        admin_refuse(response, 400, "imsi", "imsi is missing");
    else if (!imsi_from_text(&imsi, change->row.text[FIELD_IMSI], &error))
        admin_fail(response, 400, "imsi", &error);
    else if (!change->random_keys && !row_has(&change->row, FIELD_K))
        admin_refuse(response, 400, "k", "it needs k with opc or op, or random_keys");
    else if (state_find(call->home->context.state, imsi))
        admin_refuse(response, 409, "imsi", "%s is already here", imsi_format(imsi).text);
    else
        save(call, &subscriber, 201);
    if (response->status == 201)
        admin_set_header(response, "Location", "/v1/subscribers/%s", imsi_format(imsi).text);
}

const struct admin_steps create_subscriber = {
    .begin = create, .work_size = sizeof(struct work), .free_work = free_work};

/* NULL after an answer, and until all its aliases are found. */
static const struct subscriber *searched_subscriber(const struct admin_call *call)
{
    struct work *work = call->request->work;
    const struct subscriber *subscriber = subscriber_in_path(call);
    return subscriber && !alias_search_step(&work->search, call->home->context.state, subscriber)
               ? subscriber
               : NULL;
}

static void read_settings(const struct admin_call *call)
{
    if (read_change(call, members + 1) && json_object_size(call->request->json) == 0)
        admin_refuse(call->response, 400, "body", "name at least one setting");
}

static void apply_settings(const struct admin_call *call)
{
    const struct change *change = &((struct work *)call->request->work)->change;
    const struct row *row = &change->row;
    const bool may_cancel = change->random_keys || row_has(row, FIELD_K) ||
                            row_has(row, FIELD_SCHEME) || row_has(row, FIELD_BARRED);
    const struct subscriber *known = (may_cancel ? searched_subscriber : subscriber_in_path)(call);
    if (!known)
        return;
    /* Or the answers would give the SQN away, and with it the alias that has just attached. */
    if (row_has(row, FIELD_SQN) && !change->force && subscriber_hides_imsi(known)) {
        admin_refuse(call->response, 409, "sqn",
                     "under the scheme %s the SQN is secret, so it is only set with force",
                     scheme_of(known)->name);
        return;
    }
    struct subscriber copy = *known;
    save(call, &copy, 200);
}

const struct admin_steps change_subscriber = {read_settings, NULL, apply_settings,
                                              sizeof(struct work), free_work};

static void act(const struct admin_call *call,
                void (*action)(struct edit *, const struct subscriber *))
{
    struct edit edit = {.home = call->home,
                        .search = &((struct work *)call->request->work)->search};
    const struct subscriber *subscriber = searched_subscriber(call);
    if (!subscriber)
        return;
    const struct imsi imsi = subscriber->imsi;
    action(&edit, subscriber);
    report(call, 200, imsi, &edit);
}

static void remove_one(const struct admin_call *call)
{
    act(call, edit_remove);
}

const struct admin_steps remove_subscriber = {NULL, NULL, remove_one, sizeof(struct work),
                                              free_work};

static void read_no_settings(const struct admin_call *call)
{
    admin_read_body(call->request, call->response, &(const struct member){0});
}

static void detach(const struct admin_call *call)
{
    act(call, edit_detach);
}

const struct admin_steps detach_subscriber = {read_no_settings, NULL, detach, sizeof(struct work),
                                              free_work};
