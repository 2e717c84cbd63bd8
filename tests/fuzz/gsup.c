/* One GSUP connection, from its IPA frames to the HLR's answers, and a client that reads both. */
#include "proto/gsup/client.h"
#include "proto/gsup/hlr.h"
#include "scene.h"

/* The first byte. Each piece behind it is a frame. */
enum { ALREADY_NAMED = 1, KEEP_LENGTHS = 2 };

static const struct ip_address loopback = {{127, 0, 0, 1}, 4};

static bool read_as_client(struct gsup_answer *answer, const struct ipa_frame *frame)
{
    char apn[APN_NAME_MAX + 1];
    if (!gsup_read_answer(answer, frame))
        return false;
    gsup_cause_text(answer->cause);
    gsup_read_msisdn(&answer->message);
    gsup_read_apn(apn, &answer->message);
    return true;
}

/* Returns the number of its vectors. */
static unsigned check_answer(const struct state *state, struct span bytes, struct imsi asked)
{
    struct ipa_frame frame;
    struct gsup_answer answer;
    require(ipa_read(&frame, bytes) == bytes.size && read_as_client(&answer, &frame));
    require(imsi_equal(answer.message.imsi, asked));
    require((answer.message.role == GSUP_ERROR) == (answer.cause != 0));
    for (unsigned i = 0; i < answer.count; i++)
        require(!answer.tuples[i].has_gsm || !imsi_starts_with(asked, state->site.pool));
    return answer.count;
}

static void answer(struct buffer *out, struct home *home, struct gsup_peer *peer,
                   const struct gsup_message *message)
{
    const enum gsup_procedure procedure = message->procedure;
    struct vector vectors[GSUP_MAX_VECTORS];
    struct gsup_reply reply = {.auth = {vectors, 0}};
    struct gsup_request request;
    const enum gsup_cause cause = gsup_read_request(&request, message);
    require(gsup_vectors_wanted(&request) <= COUNT_OF(vectors));
    if (cause) {
        gsup_write_verdict(out, &request, cause);
    } else if (procedure == GSUP_CHECK_IMEI) {
        gsup_write_imei_result(out, &request);
    } else if (procedure == GSUP_SEND_AUTH_INFO || procedure == GSUP_UPDATE_LOCATION ||
               procedure == GSUP_PURGE) {
        gsup_serve(&reply, home, peer, &request);
        gsup_write_reply(out, &request, &reply);
    } else {
        gsup_write_verdict(out, &request, GSUP_NOT_IMPLEMENTED);
    }
    buffer_free(&reply.insertion);
}

static bool receive(struct scene *scene, struct gsup_peer *peer, struct span bytes)
{
    const uint64_t counters = sum_of_counters(scene->state);
    struct ipa_frame frame;
    struct gsup_answer heard;
    struct gsup_message message;
    struct buffer out = {0};
    struct error why;
    unsigned vectors = 0;
    if (ipa_read(&frame, bytes) == 0)
        return false;
    read_as_client(&heard, &frame);
    if (!peer->rule && ipa_is_control(&frame, IPA_ID_RESPONSE)) {
        gsup_peer_identify(peer, frame.body, &scene->config->gsup, &loopback, &why);
    } else if (peer->rule && gsup_read(&message, &frame) && message.role == GSUP_REQUEST) {
        answer(&out, scene->home, peer, &message);
        vectors = check_answer(scene->state, buffer_span(&out), message.imsi);
    }
    require(vectors > 0 || sum_of_counters(scene->state) == counters);
    gsup_client_control(&out, &frame, "msc");
    buffer_free(&out);
    return vectors > 0;
}

bool fuzz_gsup(struct reader *input)
{
    struct scene *scene = scene_enter();
    const uint8_t flags = read_u8(input);
    struct gsup_peer peer = {.node = GSUP_NODE_PREFIX "msc"};
    bool through = false;
    peer.rule = flags & ALREADY_NAMED ? scene->config->gsup.peers.items : NULL;
    for (struct buffer piece = {0}; next_piece(&piece, input);) {
        if (!(flags & KEEP_LENGTHS) && piece.size >= IPA_HEADER_SIZE)
            ipa_end(&piece, 0);
        through |= receive(scene, &peer, buffer_span(&piece));
    }
    scene_leave(scene);
    return through;
}
