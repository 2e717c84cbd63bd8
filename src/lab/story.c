#include "lab/story.h"

#include "base/crypto.h"
#include "lab/attackers/reading.h"
#include "lab/protocols/aka.h"

enum { NAS_MAC_SIZE = 4 };

struct story {
    struct world *world;
    struct phone *phone;
    struct session session;
    uint8_t guti[GUTI_SIZE];
    size_t told; /* how much of the trace earlier steps have */
    json_t *steps;
};

/* Stands for NAS ciphering and integrity, which no scheme changes. */
static void protect(uint8_t *bytes, size_t size, const struct key_asme *key, struct span about)
{
    uint8_t mask[SHA256_SIZE];
    hmac_sha256(mask, SPAN_OF(key->b), about);
    bytes_xor(bytes, mask, size);
}

static const char *outcome_of(struct story *story, enum message_kind last)
{
    if (last != MESSAGE_ACCEPT || !keys_agree(story->phone, &story->session))
        return "refused";
    const struct trace *trace = &story->world->trace;
    message_get(&trace->messages[trace->count - 1], "ciphered-GUTI", story->guti, GUTI_SIZE);
    protect(story->guti, GUTI_SIZE, &story->phone->key, span_of_text("GUTI"));
    return "accepted, with the same key on both sides";
}

/* By the attackers of the games, from everything so far. */
static json_t *learnt_at(const struct story *story, enum position position)
{
    struct trace view = {0};
    view_take(&view, &story->world->trace, 0, position);
    const struct imsi imsi = read_imsi(&view, NULL);
    const struct message *identity = view_find(&view, MESSAGE_IDENTITY, 0);
    const char *otherwise = message_find(identity, "IMSI") ? "pseudonyms" : "concealed identities";
    trace_free(&view);
    return imsi.packed ? json_sprintf("the IMSI %s", imsi_format(imsi).text)
                       : json_sprintf("%s, and not the IMSI", otherwise);
}

static void end_step(struct story *story, const char *title, const char *outcome)
{
    const struct trace *trace = &story->world->trace;
    json_int_t bits[2] = {0};
    for (size_t i = story->told; i < trace->count; i++)
        if (trace->messages[i].kind != MESSAGE_NOTE)
            bits[is_on_air(&trace->messages[i])] += message_bits(&trace->messages[i]);
    json_array_append_new(story->steps,
                          json_pack("{ss so sI sI ss s{so so so}}", "title", title, "messages",
                                    trace_to_json(trace, story->told), "bits_on_air", bits[1],
                                    "bits_in_core", bits[0], "outcome", outcome, "learns",
                                    "listener", learnt_at(story, ON_THE_AIR), "serving",
                                    learnt_at(story, IN_THE_SERVING_NETWORK), "home",
                                    json_sprintf("the IMSI %s, and the serving network %s",
                                                 imsi_format(story->session.subscriber).text,
                                                 plmn_format(story->session.plmn).text)));
    story->told = trace->count;
}

static const char *attach(struct story *story)
{
    story->session = session_new(story->world);
    story->session.plmn = story->phone->believes_in;
    return outcome_of(story, world_run(story->world, story->phone, &story->session, MESSAGE_NONE));
}

static struct message send_guti(struct story *story, const char *name)
{
    struct message request = attach_request();
    uint8_t mac[NAS_MAC_SIZE] = {0};
    protect(mac, sizeof mac, &story->phone->key, SPAN_OF(story->guti));
    request.name = name;
    message_put(&request, "GUTI", SPAN_OF(story->guti));
    message_put(&request, "NAS-MAC", SPAN_OF(mac));
    trace_add(&story->world->trace, &request);
    return request;
}

static const char *use_temporary_identity(struct story *story)
{
    const struct message request = send_guti(story, "Service request");
    uint8_t mac[NAS_MAC_SIZE];
    message_get(&request, "NAS-MAC", mac, sizeof mac);
    protect(mac, sizeof mac, &story->session.key, SPAN_OF(story->guti));
    const struct message reply =
        load_be(mac, sizeof mac) == 0 ? attach_accept(story->world) : attach_reject();
    trace_add(&story->world->trace, &reply);
    return outcome_of(story, reply.kind);
}

/* The network authenticates under the identity that it has. Failing that, the card starts again. */
static const char *authenticate_again(struct story *story, struct message request)
{
    const enum message_kind last =
        world_continue(story->world, story->phone, &story->session, request, MESSAGE_NONE);
    if (last == MESSAGE_ACCEPT)
        return outcome_of(story, last);
    attach(story);
    return keys_agree(story->phone, &story->session)
               ? "refused under the old identity, and accepted under a new one"
               : "refused";
}

static const char *hand_over(struct story *story)
{
    struct message context = message_new(MESSAGE_CONFIRMATION, "Context, from the old network",
                                         PARTY_SERVING, PARTY_SERVING);
    plmn_parse(&story->phone->believes_in, "99970");
    story->session.plmn = story->phone->believes_in;
    const struct message request = send_guti(story, "Tracking area update");
    message_put_all(&context, &story->session.identity);
    message_put(&context, "key", SPAN_OF(story->session.key.b));
    trace_add(&story->world->trace, &context);
    return authenticate_again(story, request);
}

json_t *lab_story(const struct protocol *protocol, uint64_t seed)
{
    struct story story = {.world = world_new(protocol, (struct world_options){.seed = seed}),
                          .steps = json_array()};
    story.phone = story.world->phones;
    end_step(&story, "Attach", attach(&story));
    end_step(&story, "Use the temporary identity", use_temporary_identity(&story));
    end_step(&story, "Switch off and on, and attach again", attach(&story));
    end_step(&story, "Hand over to another network, which authenticates anew", hand_over(&story));
    json_t *told =
        json_pack("{ss ss ss so}", "scheme", protocol->name, "summary", protocol->summary, "imsi",
                  imsi_format(story.phone->imsi).text, "steps", story.steps);
    world_free(story.world);
    return told;
}
