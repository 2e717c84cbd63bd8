#include "lab/world.h"

#include "base/clock.h"
#include "base/curves.h"
#include "base/memory.h"
#include "home/edit.h"
#include "home/restore.h"
#include "state/pages.h"

/* Fixed, so that a seed always gives the same run. */
enum { LAB_TIME = 1800000000, MAX_TURNS = 8 };

static struct imsi digits(const char *text)
{
    return imsi_parse(text, strlen(text));
}

static bool keep_in_memory(void *owner, const struct card_state *state)
{
    (void)owner;
    (void)state;
    return true;
}

static void enrol(struct world *world, struct phone *phone, uint8_t *record)
{
    struct edit edit = {.home = &world->home};
    struct subscriber wanted = subscriber_defaults();
    struct error error;
    enum scheme_id scheme = SCHEME_PLAIN;
    if (!world->protocol->is_lab_only)
        scheme_find(&scheme, world->protocol->name);
    do
        wanted.imsi = imsi_complete(digits(LAB_NETWORK), rng_below(&world->rng, IMSI_RANGE));
    while (state_find(&world->state, wanted.imsi));
    wanted.scheme = (uint8_t)scheme;
    wanted.keys.k.size = 16;
    rng_fill(&world->rng, wanted.keys.k.b, 16);
    rng_fill(&world->rng, wanted.keys.opc.b, 16);
    phone->imsi = wanted.imsi;
    phone->believes_in = world->config.plmn;
    phone->card.save = keep_in_memory;
    const bool saved = edit_save(&edit, &wanted, &error);
    edit_finish(&edit);
    if (!saved || !home_issue_card(&world->home, state_find(&world->state, phone->imsi),
                                   &phone->card.state, &error)) {
        fprintf(stderr, "akalias: the lab cannot enrol a card: %s\n", error.text);
        abort();
    }
    if (world->protocol->enrol)
        world->protocol->enrol(world, phone, record);
}

struct world *world_new(const struct protocol *protocol, struct world_options options)
{
    struct world *world = allocate(1, sizeof *world);
    world->protocol = protocol;
    config_set_defaults(&world->config);
    plmn_parse(&world->config.plmn, LAB_NETWORK);
    world->config.allow_unsafe_schemes = true;
    world->config.policy.vmsi_key_bits = options.vmsi_key_bits;
    if (options.bucket_size)
        world->config.policy.bucket_size = options.bucket_size;
    rng_seed(&world->rng, options.seed);

    struct site *site = &world->state.site;
    site->pool = digits(options.small_pool ? LAB_POOL "000000" : LAB_POOL);
    site->last_sweep = LAB_TIME;
    rng_fill(&world->rng, site->k_group, sizeof site->k_group);
    state_save_site(&world->state);
    world->key_pair.profile = SUCI_PROFILE_A;
    rng_fill(&world->rng, world->key_pair.private_key, sizeof world->key_pair.private_key);
    x25519_public(world->key_pair.public_key, world->key_pair.private_key);

    home_open(&world->home, &world->config, &world->state, &world->rng);
    world->home.context.now = LAB_TIME;
    for (size_t n = 0; n < POPULATION; n++)
        enrol(world, &world->phones[n], world->records.of[n]);
    return world;
}

void world_free(struct world *world)
{
    home_close(&world->home);
    state_clear(&world->state);
    config_free(&world->config);
    trace_free(&world->trace);
    free(world);
}

void world_back_up(struct world *world, struct world_backup *backup)
{
    pages_take_all(&world->state, &backup->state);
    backup->records = world->records;
}

void world_restore(struct world *world, struct world_backup *backup)
{
    state_clear(&world->state);
    if (!state_apply(&world->state, buffer_span(&backup->state)))
        abort();
    home_ready_restored(&world->home, NULL, 0);
    world->records = backup->records;
    buffer_free(&backup->state);
}

struct session session_new(const struct world *world)
{
    return (struct session){.plmn = world->config.plmn};
}

uint64_t home_begins(const struct world *world)
{
    return world->timed ? clock_monotonic_ns() : 0;
}

void home_ends(struct world *world, uint64_t began)
{
    world->spent_ns[PARTY_HOME] += home_begins(world) - began;
    world->state.changes.size = 0; /* there is no store to take them */
    world->state.ledger.size = 0;
}

static struct message said(struct world *world, struct message message, uint64_t began)
{
    world->spent_ns[message.from] += home_begins(world) - began;
    if (message.kind != MESSAGE_NONE)
        trace_add(&world->trace, &message);
    return message;
}

struct message phone_start(struct world *world, struct phone *phone)
{
    const uint64_t began = home_begins(world);
    phone->has_key = false;
    return said(world, world->protocol->start(world, phone), began);
}

struct message phone_answer(struct world *world, struct phone *phone, const struct message *heard)
{
    if (heard->kind == MESSAGE_ACCEPT || heard->kind == MESSAGE_REJECT)
        return message_new(MESSAGE_NONE, "", PARTY_CARD, PARTY_SERVING);
    const uint64_t began = home_begins(world);
    return said(world, world->protocol->answer(world, phone, heard), began);
}

struct message network_answer(struct world *world, struct session *session,
                              const struct message *heard)
{
    const uint64_t home_before = world->spent_ns[PARTY_HOME];
    const uint64_t began = home_begins(world);
    const struct message reply = world->protocol->serve(world, session, heard);
    return said(world, reply, began + (world->spent_ns[PARTY_HOME] - home_before));
}

enum message_kind world_continue(struct world *world, struct phone *phone, struct session *session,
                                 struct message message, enum message_kind lost)
{
    for (unsigned turn = 0; turn < MAX_TURNS && message.kind != lost; turn++) {
        message = network_answer(world, session, &message);
        if (message.kind == lost || message.kind == MESSAGE_ACCEPT ||
            message.kind == MESSAGE_REJECT)
            break;
        message = phone_answer(world, phone, &message);
    }
    return message.kind;
}

enum message_kind world_run(struct world *world, struct phone *phone, struct session *session,
                            enum message_kind lost)
{
    return world_continue(world, phone, session, phone_start(world, phone), lost);
}

bool keys_agree(const struct phone *phone, const struct session *session)
{
    return phone->has_key && memcmp(&phone->key, &session->key, sizeof phone->key) == 0;
}

bool world_attach(struct world *world, struct phone *phone)
{
    struct session session = session_new(world);
    return world_run(world, phone, &session, MESSAGE_NONE) == MESSAGE_ACCEPT &&
           keys_agree(phone, &session);
}
