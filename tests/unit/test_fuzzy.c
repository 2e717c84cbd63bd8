/* The fuzzy extractor: what it corrects, what it refuses, and what its helper data shows. */
#include "support.h"

#include "base/fuzzy.h"
#include "lab/fuzzy_rates.h"

struct finger {
    struct rng rng;
    struct finger_template reading;
    struct fuzzy_helper helper;
    struct finger_key key;
};

static void enrol(struct finger *finger, uint64_t seed)
{
    rng_seed(&finger->rng, seed);
    rng_fill(&finger->rng, finger->reading.b, sizeof finger->reading.b);
    fuzzy_enrol(&finger->key, &finger->helper, &finger->reading, &finger->rng);
}

static bool gives_its_key(const struct finger *finger)
{
    struct finger_key key;
    return fuzzy_recover(&key, &finger->helper, &finger->reading) &&
           memcmp(key.b, finger->key.b, sizeof key.b) == 0;
}

static void outvote(struct finger *finger, size_t place)
{
    for (size_t copy = 0; copy <= FUZZY_COPIES / 2; copy++)
        finger->reading.b[copy * FUZZY_WORD_SIZE + place] ^= 0xff;
}

TEST(seventeen_lost_votes_are_corrected_and_nineteen_are_not)
{
    struct finger finger;
    enrol(&finger, 1);
    for (size_t place = 0; place < 17; place++) {
        outvote(&finger, 3 * place);
        assert_true(gives_its_key(&finger));
    }
    outvote(&finger, 1);
    outvote(&finger, 2);
    assert_false(fuzzy_recover(&finger.key, &finger.helper, &finger.reading));
}

TEST(a_smudge_on_two_fifths_of_the_reading_is_corrected)
{
    struct finger finger;
    enrol(&finger, 2);
    for (size_t i = 0; i < (size_t)2 * FUZZY_WORD_SIZE; i++)
        finger.reading.b[70 + i] ^= 0xff;
    assert_true(gives_its_key(&finger));
}

TEST(a_changed_helper_gives_another_key)
{
    struct finger finger;
    enrol(&finger, 3);
    finger.helper.b[200] ^= 1;
    assert_false(gives_its_key(&finger));
}

TEST(two_enrolments_have_different_keys_but_can_be_linked)
{
    struct finger finger;
    struct fuzzy_helper second;
    struct finger_key key;
    enrol(&finger, 4);
    fuzzy_enrol(&key, &second, &finger.reading, &finger.rng);
    assert_memory_not_equal(key.b, finger.key.b, sizeof key.b);
    struct finger_template from_helper = {0};
    memcpy(from_helper.b, second.b, sizeof second.b);
    assert_true(fuzzy_recover(&key, &finger.helper, &from_helper));
    assert_memory_not_equal(key.b, finger.key.b, sizeof key.b);
}

static json_int_t count_at(const json_t *object, const char *name)
{
    assert_true(json_is_integer(json_object_get(object, name)));
    return json_integer_value(json_object_get(object, name));
}

TEST(the_rates_replay_and_fall_from_all_to_none)
{
    json_t *rates = lab_fuzzy_rates(1);
    json_t *again = lab_fuzzy_rates(1);
    assert_true(json_equal(rates, again));
    assert_int_equal(count_at(rates, "impostor_accepts"), 0);
    const json_t *points = json_object_get(rates, "points");
    assert_true(json_array_size(points) > 10);
    for (size_t i = 0; i < json_array_size(points); i++) {
        const json_t *point = json_array_get(points, i);
        const double flipped = json_real_value(json_object_get(point, "flipped"));
        const json_int_t accepted = count_at(point, "accepted");
        print_message("%.2f flipped: %lld accepted\n", flipped, accepted);
        if (flipped < 0.13)
            assert_int_equal(accepted, count_at(rates, "trials"));
        if (flipped > 0.29)
            assert_int_equal(accepted, 0);
    }
    json_decref(rates);
    json_decref(again);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(seventeen_lost_votes_are_corrected_and_nineteen_are_not),
        cmocka_unit_test(a_smudge_on_two_fifths_of_the_reading_is_corrected),
        cmocka_unit_test(a_changed_helper_gives_another_key),
        cmocka_unit_test(two_enrolments_have_different_keys_but_can_be_linked),
        cmocka_unit_test(the_rates_replay_and_fall_from_all_to_none),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
