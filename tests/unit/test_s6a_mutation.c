/* Seeded damage to real requests. Under the sanitizers, this also finds any stray read. */
#include "support.h"

#include "base/memory.h"
#include "proto/s6a/codes.h"
#include "proto/s6a/hss.h"
#include "proto/s6a/mme.h"

enum { MUTATIONS = 100000 };

static void damage(struct buffer *message, struct rng *rng)
{
    flip_some_bytes(message, rng);
    if (rng_below(rng, 8) == 0) {
        message->size = DIAMETER_HEADER_SIZE + 4 * rng_below(rng, (message->size - 20) / 4);
        diameter_end(message, 0);
    }
}

/* Returns the code of the answer, or 0 if there is none. */
static uint32_t serve(struct network *network, struct diameter_peer peer, struct span bytes)
{
    struct s6a_request request = {0};
    struct diameter_message answer;
    struct buffer out = {0};
    struct error why;
    struct result fault;
    const enum frame frame = diameter_read(&request.message, bytes);
    if (frame != FRAME_PARTIAL &&
        peer_receive(&peer, frame, &request.message, &out, &why) == PEER_REQUEST) {
        if (s6a_read_request(&request, &peer, &fault))
            s6a_serve(&out, &network->home, &peer, &request);
        else
            answer_write(&out, peer.us, &request.message, fault);
        assert_int_not_equal(out.size, 0);
    }
    uint32_t code = 0;
    if (out.size > 0) {
        assert_int_equal(diameter_read(&answer, buffer_span(&out)), FRAME_WHOLE);
        assert_int_equal(diameter_size(&answer), out.size);
        assert_int_equal(answer.hop_by_hop, request.message.hop_by_hop);
        code = answer_result(&answer, NULL).code;
        assert_int_not_equal(code, 0);
    }
    buffer_free(&out);
    return code;
}

TEST(a_damaged_request_gets_a_whole_answer_and_an_error_changes_no_counter)
{
    struct network *network = network_new("001019", 3);
    const struct subscriber *subscriber =
        add_subscriber(&network->home, imsi_of("001010000000001"), SCHEME_PLAIN);
    const struct diameter_node hss = {"hss.test", "test", APPLICATION_S6A, 0, 0};
    const struct mme mme = {
        {"mme.test", "test", APPLICATION_S6A, 0, 0}, "test", network->config.plmn};
    const struct diameter_peer peer = {
        .us = &hss, .rules = &network->config.s6a.peers, .rule = network->config.s6a.peers.items};
    const struct resync resync = {0};
    struct buffer message = {0};
    struct map *codes = allocate(1, sizeof *codes);
    for (uint32_t i = 0; i < MUTATIONS; i++) {
        message.size = 0;
        if (i % 3 == 0)
            mme_write_location(&message, &mme, i, subscriber->imsi);
        else
            mme_write_authentication(&message, &mme, i, subscriber->imsi,
                                     i % 3 == 1 ? &resync : NULL);
        damage(&message, &network->rng);
        uint8_t *exact = memcpy(allocate(message.size, 1), message.data, message.size);
        const struct sqn before = subscriber->sqn;
        const uint32_t code = serve(network, peer, (struct span){exact, message.size});
        if (code != DIAMETER_SUCCESS)
            assert_int_equal(subscriber->sqn.value, before.value);
        map_put(codes, code + 1, 1);
        free(exact);
    }
    assert_true(codes->count >= 13);
    map_clear(codes);
    free(codes);
    buffer_free(&message);
    network_free(network);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_damaged_request_gets_a_whole_answer_and_an_error_changes_no_counter)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
