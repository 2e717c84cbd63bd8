/* The simulated link, the counts of bits, and the rankings that are derived from results. */
#include "support.h"

#include <math.h>

#include "lab/measures/link.h"
#include "lab/measures/lookup.h"
#include "lab/measures/measures.h"
#include "lab/report/html.h"

static const struct script four_steps = {4, {{100, 0}, {300, 2}, {100, 0}, {100, 0}}};
static const struct link quiet = {.bits_per_second = 1e6, .phones = 2000, .phones_per_second = 10};

static void assert_near(double value, double expected, double margin)
{
    if (!(fabs(value - expected) <= margin))
        fail_msg("%g is not within %g of %g", value, margin, expected);
}

TEST(one_phone_takes_the_sum_of_its_hops)
{
    const struct link link = {1000, 0, 0.01, 0.1, 50, 1, 1};
    const struct link_result result = link_simulate(&link, &four_steps, 1);
    assert_int_equal(result.attached, 1);
    assert_int_equal(result.sent, 4);
    assert_near(result.mean_delay, (600 + 4 * 50) / 1000.0 + 4 * 0.01 + 2 * 0.1, 1e-9);
}

TEST(a_seed_settles_the_simulation)
{
    struct link link = quiet;
    link.bit_error_rate = 1e-3;
    const struct link_result first = link_simulate(&link, &four_steps, 7);
    const struct link_result again = link_simulate(&link, &four_steps, 7);
    assert_int_equal(first.sent, again.sent);
    assert_int_equal(first.corrupted, again.corrupted);
    assert_true(first.mean_delay == again.mean_delay);
    assert_true(first.mean_delay != link_simulate(&link, &four_steps, 8).mean_delay);
}

TEST(an_overloaded_link_keeps_to_its_rate_and_drops_the_rest)
{
    struct link link = quiet;
    link.bits_per_second = 1000;
    const struct link_result result = link_simulate(&link, &four_steps, 1);
    for (size_t direction = 0; direction < 2; direction++)
        assert_true(result.carried_bits[direction] <= link.bits_per_second * result.duration);
    assert_true(result.carried_bits[1] > 0.8 * link.bits_per_second * result.duration);
    assert_true(result.overflowed > 0 && result.attached < link.phones);
    assert_int_equal(result.corrupted, 0);
    assert_int_equal(result.sent, result.delivered + result.overflowed);
}

TEST(frames_are_lost_as_their_length_says_and_timers_repair_it)
{
    const struct script even = {4, {{100, 0}, {100, 0}, {100, 0}, {100, 0}}};
    struct link link = quiet;
    assert_int_equal(link_simulate(&link, &even, 1).delivered, 4 * link.phones);
    link.bit_error_rate = 1e-3;
    const struct link_result result = link_simulate(&link, &even, 1);
    assert_near((double)result.corrupted / result.sent, 1 - pow(0.999, 100), 0.01);
    assert_near(result.attached, link.phones, 2);
    assert_true(result.mean_delay > 1);
}

TEST(a_phone_that_is_never_heard_gives_up)
{
    struct link link = quiet;
    link.bit_error_rate = 1;
    link.phones = 1;
    link.phones_per_second = 1e6;
    const struct link_result result = link_simulate(&link, &four_steps, 1);
    assert_int_equal(result.attached, 0);
    assert_int_equal(result.sent, ATTACH_ATTEMPTS);
    assert_near(result.duration, (ATTACH_ATTEMPTS - 1) * (T3410 + T3411), 0.01);
}

TEST(every_bit_of_every_message_is_counted_once)
{
    for (const struct protocol *const *protocol = protocols; *protocol; protocol++) {
        struct world *world = settled_world(*protocol, 1);
        assert_true(traced_attach(world, 0, 1));
        const struct script script = script_of(&world->trace);
        unsigned sent = 0;
        unsigned on_air = 0;
        for (size_t i = 0; i < world->trace.count; i++)
            if (world->trace.messages[i].kind != MESSAGE_NOTE)
                sent += message_bits(&world->trace.messages[i]);
        for (size_t i = 0; i < script.count; i++)
            on_air += script.steps[i].bits;
        json_t *traffic = measure_traffic(*protocol, 1);
        assert_int_equal(NUMBER_AT(traffic, "totals/0"), sent);
        assert_int_equal(NUMBER_AT(traffic, "on_air"), on_air);
        assert_true(script.count >= 4 && script.count % 2 == 0);
        json_decref(traffic);
        world_free(world);
    }
}

TEST(one_vector_at_a_time_repeats_the_whole_attach)
{
    json_t *plain = measure_traffic(protocol_find("plain"), 1);
    json_t *vmsi = measure_traffic(protocol_find("vmsi"), 1);
    /* RAND, AUTN and RES; a vector has K_ASME too. */
    assert_int_equal(NUMBER_AT(plain, "totals/3") - NUMBER_AT(plain, "totals/2"),
                     2 * (128 + 128 + 64) + 256);
    assert_int_equal(NUMBER_AT(vmsi, "totals/3"), 4 * NUMBER_AT(vmsi, "totals/0"));
    json_decref(plain);
    json_decref(vmsi);
}

TEST(rankings_follow_the_games)
{
    json_t *evaluation = json_pack("{so}", "published", published_figures());
    json_t *games = json_pack("{s{s{sb}}}", "hmsi", "imsi-listen", "broken", true);
    json_t *rankings = derive_rankings(evaluation, games);
    assert_string_equal(joined(lookup(rankings, "best/security")).text,
                        "jang, hamandi, dmsi, degefa, ghafghazi");
    assert_int_equal(json_array_size(lookup(rankings, "schemes/hmsi/imsi_leaks")), 1);
    assert_int_equal(json_array_size(lookup(rankings, "schemes/dmsi/imsi_leaks")), 0);
    json_decref(rankings);
    json_decref(games);
    json_decref(evaluation);
}

TEST(text_cannot_become_markup)
{
    struct buffer out = {0};
    html_element(&out, "p", "%s", "<b a=\"&\">`x` `");
    assert_string_equal(out.data, "<p>&#60;b a=&#34;&#38;&#34;&#62;<code>x</code> `</p>\n");
    assert_string_equal(rounded(-1234567.4).text, "-1,234,567");
    assert_string_equal(rounded(999.7).text, "1,000");
    buffer_free(&out);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_phone_takes_the_sum_of_its_hops),
        cmocka_unit_test(a_seed_settles_the_simulation),
        cmocka_unit_test(an_overloaded_link_keeps_to_its_rate_and_drops_the_rest),
        cmocka_unit_test(frames_are_lost_as_their_length_says_and_timers_repair_it),
        cmocka_unit_test(a_phone_that_is_never_heard_gives_up),
        cmocka_unit_test(every_bit_of_every_message_is_counted_once),
        cmocka_unit_test(one_vector_at_a_time_repeats_the_whole_attach),
        cmocka_unit_test(rankings_follow_the_games),
        cmocka_unit_test(text_cannot_become_markup),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
