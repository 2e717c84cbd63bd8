/* Seeded damage to the peer's side of whole exchanges, inside authentic RADIUS packets. */
#include "support.h"

#include "base/memory.h"
#include "proto/eap/peer.h"
#include "proto/radius/access.h"

enum { EXCHANGES = 20000, MAX_TURNS = 8 };

struct scene {
    struct network *network;
    struct eap_server server;
    struct card card;
    unsigned accepted;
    unsigned rejected;
};

static void ask_card(void *context, const struct challenge *challenge, struct card_reply *reply)
{
    card_authenticate(context, challenge, reply);
}

/* Replaces `eap` by the server's next packet. */
static enum eap_verdict pass_on(struct scene *scene, struct access_request *request,
                                struct buffer *eap, struct key_msk *msk)
{
    static const struct authenticator asked = {{1}};
    struct buffer packet = {0};
    struct buffer out = {0};
    struct radius_packet answer;
    radius_begin(&packet, ACCESS_REQUEST, 1, &asked);
    radius_put_eap(&packet, buffer_span(eap));
    radius_end_request(&packet, request->secret);
    assert_true(radius_read(&request->packet, buffer_span(&packet)));
    const enum eap_verdict verdict =
        access_serve(&out, &scene->server, &scene->network->home, request).verdict;
    eap->size = 0;
    if (verdict != EAP_IGNORE) {
        assert_true(radius_read(&answer, buffer_span(&out)));
        assert_true(radius_answer_is_authentic(&answer, &asked, request->secret));
        assert_int_equal(radius_read_msk(msk, &answer, &asked, request->secret),
                         verdict == EAP_ACCEPT);
        radius_gather_eap(eap, &answer);
    }
    struct buffer forged = {0};
    write_span(&forged, buffer_span(&packet));
    flip_some_bytes(&forged, &scene->network->rng);
    assert_int_equal(radius_read(&answer, buffer_span(&forged)) &&
                         radius_request_is_authentic(&answer, request->secret),
                     span_equal(buffer_span(&forged), buffer_span(&packet)));
    buffer_free(&forged);
    buffer_free(&packet);
    buffer_free(&out);
    return verdict;
}

static void run_exchange(struct scene *scene, enum eap_method method)
{
    struct rng *rng = &scene->network->rng;
    card_reset(&scene->card);
    struct eap_peer peer = {
        .method = method,
        .identity = eap_identity_permanent(method, imsi_format(scene->card.state.active).text,
                                           scene->network->config.plmn),
        .ask_card = ask_card,
        .context = &scene->card};
    struct access_request request = {.client = scene->network->config.radius.clients,
                                     .secret = {span_of_text("secret")}};
    struct buffer eap = {0};
    struct key_msk msk;
    enum eap_verdict verdict = pass_on(scene, &request, &eap, &msk);
    for (unsigned turn = 0; verdict == EAP_CONTINUE; turn++) {
        struct eap_packet packet;
        struct buffer response = {0};
        assert_true(turn < MAX_TURNS && eap_read(&packet, buffer_span(&eap)));
        eap_peer_respond(&peer, &packet, &response);
        if (rng_below(rng, 4) == 0)
            flip_some_bytes(&response, rng);
        buffer_free(&eap);
        eap = response;
        verdict = pass_on(scene, &request, &eap, &msk);
    }
    if (verdict == EAP_ACCEPT) {
        assert_true(peer.trusts_server);
        assert_memory_equal(msk.b, peer.keys.msk.b, sizeof msk.b);
    }
    scene->accepted += verdict == EAP_ACCEPT;
    scene->rejected += verdict == EAP_REJECT;
    eap_peer_free(&peer);
    buffer_free(&eap);
}

TEST(every_exchange_ends_and_only_a_peer_with_the_keys_is_accepted)
{
    struct scene *scene = allocate(1, sizeof *scene);
    scene->network = network_new("001019", 5);
    struct home *home = &scene->network->home;
    home->context.policy.draws_per_day = EXCHANGES;
    issue_card(&scene->card, home, add_subscriber(home, imsi_of("001010000000001"), SCHEME_ALIAS));
    eap_server_open(&scene->server, &scene->network->config.eap, span_of_text("site"));
    for (unsigned i = 0; i < EXCHANGES; i++) {
        scene->network->config.eap.always_ask_identity = i / 2 % 2;
        scene->card.state.accepted.seq[1] += i % 5 == 0 ? 100 : 0; /* to need a resynchronisation */
        run_exchange(scene, i % 2 ? EAP_AKA : EAP_AKA_PRIME);
    }
    assert_true(scene->accepted > EXCHANGES / 4 && scene->rejected > EXCHANGES / 4);
    eap_server_close(&scene->server);
    network_free(scene->network);
    free(scene);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_exchange_ends_and_only_a_peer_with_the_keys_is_accepted)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
