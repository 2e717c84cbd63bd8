/* Seeded damage to GSUP in both directions. Under the sanitizers, this finds any stray read. */
#include "support.h"

#include "base/memory.h"
#include "proto/gsup/client.h"
#include "proto/gsup/hlr.h"

enum { MUTATIONS = 50000 };

/* Damages what follows the IPA header, and returns it in memory of its exact size. */
static uint8_t *damage(struct ipa_frame *frame, const struct buffer *message, struct rng *rng)
{
    assert_int_equal(ipa_read(frame, buffer_span(message)), message->size);
    assert_int_equal(
        ipa_read(&(struct ipa_frame){0}, (struct span){message->data, message->size - 1}), 0);
    const size_t size = rng_below(rng, 8) ? frame->body.size : 1 + rng_below(rng, frame->body.size);
    const struct buffer copy = {memcpy(allocate(size, 1), frame->body.data, size), size, size};
    flip_some_bytes(&copy, rng);
    frame->body = buffer_span(&copy);
    return copy.data;
}

static void serve(struct buffer *out, struct network *network, const struct gsup_message *message)
{
    const struct peer_rule rule = {.ind = IND_BY_NODE};
    struct gsup_peer peer = {.rule = &rule, .node = GSUP_NODE_PREFIX "test"};
    struct vector vectors[GSUP_MAX_VECTORS];
    struct gsup_reply reply = {.auth.vectors = vectors};
    struct gsup_request request;
    const enum gsup_cause fault = gsup_read_request(&request, message);
    if (fault) {
        gsup_write_verdict(out, &request, fault);
        return;
    }
    gsup_serve(&reply, &network->home, &peer, &request);
    gsup_write_reply(out, &request, &reply);
    buffer_free(&reply.insertion);
}

static void read_damaged_answer(const struct buffer *out, struct rng *rng)
{
    struct ipa_frame frame;
    struct gsup_answer answer;
    char apn[APN_NAME_MAX + 1];
    uint8_t *memory = damage(&frame, out, rng);
    if (gsup_read_answer(&answer, &frame)) {
        gsup_read_apn(apn, &answer.message);
        assert_true(strlen(apn) < frame.body.size);
        assert_true(imsi_length(gsup_read_msisdn(&answer.message)) <= IMSI_MAX_DIGITS);
    }
    free(memory);
}

TEST(a_damaged_request_gets_a_whole_answer_and_only_vectors_move_the_counter)
{
    struct network *network = network_new("001019", 3);
    const struct subscriber *subscriber =
        add_subscriber(&network->home, imsi_of("001010000000001"), SCHEME_PLAIN);
    struct buffer in = {0};
    struct buffer out = {0};
    bool seen[256] = {false};
    for (unsigned i = 0; i < MUTATIONS; i++) {
        struct ipa_frame frame;
        struct gsup_message message;
        struct gsup_answer answer;
        const uint64_t before = subscriber->sqn.value >> IND_BITS;
        in.size = out.size = 0;
        gsup_write_auth_request(&in, subscriber->imsi, GSUP_PS, 2,
                                i % 2 ? &(struct resync){0} : NULL);
        uint8_t *memory = damage(&frame, &in, &network->rng);
        assert_true(gsup_read(&message, &frame));
        message.procedure = i % 3 ? GSUP_SEND_AUTH_INFO : GSUP_UPDATE_LOCATION;
        serve(&out, network, &message);
        assert_int_equal(ipa_read(&frame, buffer_span(&out)), out.size);
        assert_true(gsup_read_answer(&answer, &frame));
        assert_int_equal(answer.message.imsi.packed, message.imsi.packed);
        assert_int_equal(subscriber->sqn.value >> IND_BITS,
                         before + (imsi_equal(message.imsi, subscriber->imsi) ? answer.count : 0));
        seen[answer.cause] = true;
        read_damaged_answer(&out, &network->rng);
        free(memory);
    }
    assert_true(seen[GSUP_NO_CAUSE] && seen[GSUP_IMSI_UNKNOWN] && seen[GSUP_NETWORK_FAILURE] &&
                seen[GSUP_INVALID_MANDATORY] && seen[GSUP_CONDITIONAL_IE_ERROR] &&
                seen[GSUP_PROTOCOL_ERROR]);
    buffer_free(&in);
    buffer_free(&out);
    network_free(network);
}

TEST(a_damaged_identity_gives_a_name_that_can_be_stored_or_none)
{
    struct network *network = network_new("001019", 4);
    struct gsup_config config = {0};
    struct ip_address loopback;
    struct buffer in = {0};
    unsigned accepted = 0;
    ip_parse(&loopback, "127.0.0.1");
    peer_rules_complete(&config.peers, network->config.plmn);
    ipa_write_id_response(&in, "my msc");
    for (unsigned i = 0; i < MUTATIONS; i++) {
        struct ipa_frame frame;
        struct gsup_peer peer = {0};
        struct error why;
        uint8_t *memory = damage(&frame, &in, &network->rng);
        if (gsup_peer_identify(&peer, frame.body, &config, &loopback, &why)) {
            assert_true(*gsup_peer_name(&peer) && !strpbrk(peer.node, " \n\033"));
            accepted++;
        }
        free(memory);
    }
    assert_in_range(accepted, 1, MUTATIONS - 1);
    buffer_free(&in);
    peer_rules_free(&config.peers);
    network_free(network);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_damaged_request_gets_a_whole_answer_and_only_vectors_move_the_counter),
        cmocka_unit_test(a_damaged_identity_gives_a_name_that_can_be_stored_or_none)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
