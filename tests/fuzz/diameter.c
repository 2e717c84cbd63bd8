/* One Diameter connection, from its bytes to the answers of the base protocol, S6a and Gx. */
#include "proto/gx/codes.h"
#include "proto/gx/pcrf.h"
#include "proto/s6a/codes.h"
#include "proto/s6a/hss.h"
#include "proto/s6a/mme.h"
#include "scene.h"

/* The first byte. Each piece behind it is a message. */
enum { ALREADY_OPEN = 1, KEEP_LENGTHS = 2, STORE_FAILS = 4 };

static const struct diameter_node hss = {"hss.test", "test", APPLICATION_S6A, 0, APPLICATION_GX};

static void serve_gx(struct buffer *out, struct home *home, const struct diameter_peer *peer,
                     const struct diameter_message *message, bool store_fails)
{
    struct gx_request request = {.message = *message};
    struct result result = {.code = DIAMETER_SUCCESS};
    if (!gx_read_request(&request, peer, &result) || !request.wants_policy)
        gx_write_result(out, &hss, message, result);
    else if (store_fails)
        gx_write_outage(out, &hss, message);
    else
        gx_serve(out, home, &hss, &request);
}

static void serve_s6a(struct buffer *out, struct home *home, const struct diameter_peer *peer,
                      const struct diameter_message *message, bool store_fails)
{
    struct s6a_request request = {.message = *message};
    struct result fault;
    struct vector vectors[MAX_VECTORS];
    struct s6a_reply reply = {.auth.vectors = vectors};
    if (!s6a_read_request(&request, peer, &fault)) {
        answer_write(out, &hss, message, fault);
    } else if (store_fails) {
        s6a_write_outage(out, &hss, &request);
    } else {
        s6a_serve(&reply, home, peer, &request);
        s6a_write_reply(out, &hss, &request, &reply);
    }
    s6a_reply_clear(&reply);
}

/* What `attach` does with an answer. True if it has a vector. */
static bool read_as_mme(const struct diameter_message *message)
{
    struct span text;
    struct mme_view view;
    struct eps_vector vector;
    answer_result(message, &text);
    mme_read_subscription(&view, message);
    return mme_read_vector(&vector, message);
}

/* True if it has a vector. */
static bool check_answer(struct span bytes, const struct diameter_message *request)
{
    struct diameter_message answer;
    struct avp avp;
    require(diameter_read(&answer, bytes) == FRAME_WHOLE && diameter_size(&answer) == bytes.size);
    require(!(answer.flags & FLAG_REQUEST) && answer.hop_by_hop == request->hop_by_hop);
    struct reader avps = reader_of(answer.avps);
    while (avp_read(&avp, &avps))
        continue;
    require(reader_ended_cleanly(&avps));
    const uint32_t code = answer_result(&answer, NULL).code;
    const bool has_vector = read_as_mme(&answer);
    require(code != 0 && (code == DIAMETER_SUCCESS || !has_vector));
    return has_vector;
}

static bool receive(struct scene *scene, struct diameter_peer *peer, struct span bytes,
                    bool store_fails)
{
    struct diameter_message message;
    struct buffer out = {0};
    struct error why;
    const uint64_t counters = sum_of_counters(scene->state);
    const enum frame frame = diameter_read(&message, bytes);
    if (frame == FRAME_PARTIAL)
        return false;
    if (frame == FRAME_WHOLE)
        read_as_mme(&message);
    if (peer_receive(peer, frame, &message, &out, &why) == PEER_REQUEST) {
        (message.application == APPLICATION_GX ? serve_gx : serve_s6a)(&out, scene->home, peer,
                                                                       &message, store_fails);
        require(out.size > 0);
    }
    const bool has_vector = out.size > 0 && check_answer(buffer_span(&out), &message);
    require(has_vector || sum_of_counters(scene->state) == counters);
    buffer_free(&out);
    return has_vector;
}

bool fuzz_diameter(struct reader *input)
{
    struct scene *scene = scene_enter();
    const uint8_t flags = read_u8(input);
    const struct ip_address loopback = {{127, 0, 0, 1}, 4};
    struct diameter_peer peer = {&hss, &scene->config->s6a.peers, loopback, loopback,
                                 .name = {"mme", "test"}};
    bool through = false;
    peer.rule = flags & ALREADY_OPEN ? peer.rules->items : NULL;
    for (struct buffer piece = {0}; next_piece(&piece, input);) {
        if (!(flags & KEEP_LENGTHS) && piece.size >= DIAMETER_HEADER_SIZE)
            store_be(piece.data + 1, 3, piece.size / 4 * 4);
        through |= receive(scene, &peer, buffer_span(&piece), flags & STORE_FAILS);
    }
    scene_leave(scene);
    return through;
}
