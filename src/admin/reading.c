/* The routes that show subscribers and profiles. */
#include "admin/operations.h"
#include "base/text.h"
#include "provision/change.h"
#include "provision/export.h"

/* A page ends at whichever limit comes first, so that its cost never depends on the site. */
enum { USUAL_PAGE = 100, MAX_PAGE = 1000, MAX_PAGE_BYTES = 512 << 10, MAX_PAGE_PLACES = 1 << 16 };

/* Writes nothing if the place is empty. */
typedef void item_writer(struct buffer *out, const struct home *home, uint64_t place);

static void write_items(struct buffer *out, const struct home *home, item_writer *write,
                        uint64_t *place, uint64_t end, uint64_t limit)
{
    const uint64_t stop = *place + MAX_PAGE_PLACES < end ? *place + MAX_PAGE_PLACES : end;
    for (size_t count = 0; *place < stop && count < limit && out->size < MAX_PAGE_BYTES; ++*place) {
        const size_t start = out->size;
        write_span(out, span_of_text(count ? "," : ""));
        const size_t item = out->size;
        write(out, home, *place);
        if (out->size > item)
            count++;
        else
            out->size = start;
    }
}

/* A cursor is a place, and nothing ever moves from its place. Leaves the object open. */
static bool write_page(const struct admin_call *call, const char *title, item_writer *write,
                       uint64_t end)
{
    struct buffer *out = &call->response->body;
    const char *cursor = admin_parameter(call->request, "cursor");
    uint64_t limit = USUAL_PAGE;
    uint64_t place = 0;
    if (!admin_number_parameter(call->request, call->response, "limit", 1, MAX_PAGE, &limit))
        return false;
    if (cursor && !number_parse(&place, cursor, 10, UINT32_MAX))
        return admin_refuse(call->response, 400, "cursor", "cursor must be the `next` of a page");
    write_format(out, "{\"%s\":[", title);
    write_items(out, call->home, write, &place, end, limit);
    if (place < end)
        write_format(out, "],\"next\":\"%u\"", (unsigned)place);
    else
        write_format(out, "],\"next\":null");
    call->response->status = 200;
    return true;
}

static void write_subscriber(struct buffer *out, const struct home *home, uint64_t slot)
{
    const struct subscriber *subscriber = state_slot(home->context.state, (uint32_t)slot);
    if (!subscriber)
        return;
    write_span(out, span_of_text("{"));
    export_json_members(out, home->context.state, subscriber, WITHOUT_TRACES);
    write_span(out, span_of_text("}"));
}

static void page_subscribers(const struct admin_call *call)
{
    const struct state *state = call->home->context.state;
    uint32_t end = state->slot_count;
    while (end > 0 && state->slot_count - end < SLOTS_PER_PAGE && !state_slot(state, end - 1))
        end--;
    if (write_page(call, "subscribers", write_subscriber, end))
        write_format(&call->response->body, ",\"total\":%zu}\n", state->slot_by_imsi.count);
}

const struct admin_steps list_subscribers = {.begin = page_subscribers};

const struct subscriber *subscriber_in_path(const struct admin_call *call)
{
    struct error error;
    struct imsi imsi;
    const bool well_formed = imsi_from_text(&imsi, call->request->argument, &error);
    const struct subscriber *subscriber =
        well_formed ? find_subscriber(call->home->context.state, imsi, &error) : NULL;
    if (!subscriber)
        admin_fail(call->response, well_formed ? 404 : 400, "imsi", &error);
    return subscriber;
}

static void show_item(const struct admin_call *call, item_writer *write, uint64_t place)
{
    write(&call->response->body, call->home, place);
    write_format(&call->response->body, "\n");
    call->response->status = 200;
}

static void show_subscriber(const struct admin_call *call)
{
    const struct subscriber *subscriber = subscriber_in_path(call);
    if (subscriber)
        show_item(call, write_subscriber, subscriber->slot);
}

const struct admin_steps read_subscriber = {.begin = show_subscriber};

/* The state also has the names of configured profiles, which are no profiles of their own. */
static const char *own_profile(const struct state *state, uint64_t number)
{
    const char *text = (const char *)texts_get(&state->texts[TEXT_PROFILE], (uint32_t)number).data;
    return *text == '{' ? text : NULL;
}

static uint64_t own_profile_number(const char *name)
{
    uint64_t number = 0;
    return *name == '_' && number_parse(&number, name + 1, 10, UINT32_MAX) ? number : 0;
}

const char *own_profile_named(const struct state *state, const char *name)
{
    return own_profile(state, own_profile_number(name));
}

/* Given back as a subscriber's own, it must mean the same. */
static json_t *configured_settings(const struct profile *profile)
{
    struct buffer text = {0};
    profile_write_json(&text, profile);
    json_t *settings = json_loadb((const char *)text.data, text.size, 0, NULL);
    if (profile->circuit_switched == CIRCUITS_UNSTATED)
        json_object_del(settings, "circuit_switched");
    buffer_free(&text);
    return settings;
}

/* The configured ones have the first MAX_PROFILES places. */
static void write_profile(struct buffer *out, const struct home *home, uint64_t place)
{
    const char *own =
        place > MAX_PROFILES ? own_profile(home->context.state, place - MAX_PROFILES) : NULL;
    if (own) {
        write_format(out, "{\"name\":\"_%u\",\"source\":\"subscribers\",\"settings\":%s}",
                     (unsigned)(place - MAX_PROFILES), own);
    } else if (place < home->config->profile_count) {
        const struct profile *profile = &home->config->profiles[place];
        write_json(out, json_pack("{ss ss so}", "name", profile->name, "source", "configuration",
                                  "settings", configured_settings(profile)));
    }
}

static void page_profiles(const struct admin_call *call)
{
    const uint32_t last = call->home->context.state->texts[TEXT_PROFILE].last;
    const uint64_t end = last ? MAX_PROFILES + last + 1U : call->home->config->profile_count;
    if (write_page(call, "profiles", write_profile, end))
        write_format(&call->response->body, "}\n");
}

const struct admin_steps list_profiles = {.begin = page_profiles};

static void show_profile(const struct admin_call *call)
{
    const char *name = call->request->argument;
    const struct profile *configured = config_profile(call->home->config, name);
    if (configured)
        show_item(call, write_profile, (uint64_t)(configured - call->home->config->profiles));
    else if (own_profile_named(call->home->context.state, name))
        show_item(call, write_profile, MAX_PROFILES + own_profile_number(name));
    else
        admin_refuse(call->response, 404, "name", "there is no profile '%.24s'", name);
}

const struct admin_steps read_profile = {.begin = show_profile};
