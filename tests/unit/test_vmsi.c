/* `vmsi` as published, its weakness included. */
#include "support.h"

#include "scheme/vmsi/wire.h"

static struct network *network_with_card(struct card *card)
{
    struct network *network = network_new("001019", 2);
    network->config.allow_unsafe_schemes = true;
    issue_card(card, &network->home,
               add_subscriber(&network->home, imsi_of("001010000000001"), SCHEME_VMSI));
    return network;
}

TEST(rand_carries_the_largest_values)
{
    const struct vmsi_secret secret = {imsi_tail(imsi_of("001019999999999")) | UINT64_C(9) << 36,
                                       SQN_MAX};
    const struct sqn key = {0x123456789abc};
    struct rand rand;
    memset(&rand, 0xff, sizeof rand);
    vmsi_encode(&rand, key, secret);
    assert_int_equal(vmsi_decode(&rand, key).v_new, secret.v_new);
    assert_int_equal(vmsi_decode(&rand, key).sqn_he, secret.sqn_he);
    assert_int_not_equal(vmsi_decode(&rand, (struct sqn){key.value + 1}).sqn_he, secret.sqn_he);
}

TEST(each_attach_brings_a_new_pseudonym_even_after_a_lost_challenge)
{
    struct card card;
    struct network *network = network_with_card(&card);
    for (unsigned i = 0; i < 20; i++) {
        if (i % 3 == 0)
            ask_vector(&network->home, card.state.next, 0, NULL);
        assert_int_equal(authenticate(&network->home, &card, 0), 1);
        assert_false(imsi_equal(card.state.active, card.state.next));
    }
    network_free(network);
}

TEST(a_guessed_pseudonym_locks_the_card_out)
{
    struct card card;
    struct network *network = network_with_card(&card);
    const struct subscriber *subscriber = state_slot(&network->state, 0);
    ask_vector(&network->home, card.state.active, 0, NULL);
    ask_vector(&network->home, subscriber->holds.next, 0, NULL);
    for (unsigned i = 0; i < 5; i++)
        assert_int_equal(authenticate(&network->home, &card, 0), 0);
    network_free(network);
}

TEST(it_is_served_only_if_allowed)
{
    struct card card;
    struct network *network = network_with_card(&card);
    struct vector vector;
    struct auth_answer answer = {&vector, 0};
    const struct auth_request request = {.identity = card.state.active, .count = 1};
    network->config.allow_unsafe_schemes = false;
    assert_int_equal(home_authenticate(&network->home, &request, &answer), OUTCOME_UNSAFE_SCHEME);
    assert_int_equal(answer.count, 0);
    network_free(network);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rand_carries_the_largest_values),
        cmocka_unit_test(each_attach_brings_a_new_pseudonym_even_after_a_lost_challenge),
        cmocka_unit_test(a_guessed_pseudonym_locks_the_card_out),
        cmocka_unit_test(it_is_served_only_if_allowed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
