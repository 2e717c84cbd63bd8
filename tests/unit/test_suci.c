/* Concealed identities: published answers, round trips, and what must be refused. */
#include "support.h"

#include "aka/suci.h"
#include "base/curves.h"
#include "base/text.h"

#define POINT_A "b2e92f836055a255837debf850b528997ce0201cb82adfe4be1f587d07d8457d"
#define TAG "cddd9e730ef3fa87"

static void check_each(const char *list, void (*check)(const json_t *))
{
    json_t *vectors = load_vectors("suci");
    const json_t *cases = json_object_get(vectors, list);
    assert_int_equal(json_array_size(cases), 4);
    for (size_t i = 0; i < json_array_size(cases); i++)
        check(json_array_get(cases, i));
    json_decref(vectors);
}

static void check_ecies(const json_t *test)
{
    struct suci_key home = {.profile =
                                *text_at(test, "profile") == 'A' ? SUCI_PROFILE_A : SUCI_PROFILE_B};
    struct ecies_envelope envelope;
    uint8_t ephemeral[32];
    uint8_t text[32];
    hex_at(home.private_key, sizeof home.private_key, test, "hn_private");
    hex_at(home.public_key, sizeof home.public_key, test, "hn_public");
    hex_at(ephemeral, sizeof ephemeral, test, "eph_private");
    const size_t size = hex_at(text, sizeof text, test, "plaintext");
    assert_true(ecies_conceal(&envelope, text, size, &home, ephemeral));
    assert_hex_at(envelope.ephemeral_public, suci_public_size(&home), test, "eph_public");
    assert_hex_at(text, size, test, "ciphertext");
    assert_hex_at(envelope.tag, sizeof envelope.tag, test, "mac_tag");
    text[0] ^= 1;
    assert_false(ecies_reveal(text, size, &envelope, &home));
    text[0] ^= 1;
    assert_true(ecies_reveal(text, size, &envelope, &home));
    assert_hex_at(text, size, test, "plaintext");
}

TEST(ecies_gives_the_cases_of_ts_33_501)
{
    check_each("ecies", check_ecies);
}

static void check_string(const json_t *test)
{
    struct suci suci;
    assert_works(suci_parse(&suci, text_at(test, "suci"), error));
    struct suci_key key = {.profile = suci.profile};
    if (suci.profile)
        hex_at(key.private_key, sizeof key.private_key, test, "hn_private");
    assert_string_equal(imsi_format(suci_reveal(&suci, suci.profile ? &key : NULL)).text,
                        text_at(test, "supi") + strlen("imsi-"));
}

TEST(the_strings_of_free5gc_are_revealed)
{
    check_each("strings", check_string);
}

static struct suci concealed(const char *imsi, const char *network, const struct suci_key *key)
{
    struct rng rng = {0};
    struct suci_text text;
    struct suci suci;
    struct plmn home;
    assert_true(plmn_parse(&home, network));
    assert_true(suci_conceal(&text, imsi_of(imsi), home, key, 255, &rng));
    assert_works(suci_parse(&suci, text.text, error));
    assert_string_equal(imsi_format(suci.network).text, network);
    assert_int_equal(suci.key_id, key ? 255 : 0);
    return suci;
}

TEST(every_length_comes_back_under_every_scheme)
{
    struct suci_key a;
    struct suci_key b;
    const struct suci_key *const keys[] = {NULL, &a, &b};
    suci_key_generate(&a, SUCI_PROFILE_A);
    suci_key_generate(&b, SUCI_PROFILE_B);
    for (size_t k = 0; k < COUNT_OF(keys); k++) {
        for (char imsi[] = "001010987654321"; strlen(imsi) > 6; imsi[strlen(imsi) - 1] = '\0') {
            const struct suci short_mnc = concealed(imsi, "00101", keys[k]);
            const struct suci long_mnc = concealed(imsi, "001010", keys[k]);
            assert_string_equal(imsi_format(suci_reveal(&short_mnc, keys[k])).text, imsi);
            assert_string_equal(imsi_format(suci_reveal(&long_mnc, keys[k])).text, imsi);
        }
    }
}

TEST(a_wrong_key_or_a_changed_bit_reveals_nothing)
{
    for (enum suci_profile profile = SUCI_PROFILE_A; profile <= SUCI_PROFILE_B; profile++) {
        struct suci_key key;
        struct suci_key other;
        suci_key_generate(&key, profile);
        suci_key_generate(&other, profile);
        const struct suci sound = concealed("001010987654321", "00101", &key);
        assert_int_equal(suci_reveal(&sound, &other).packed, 0);
        assert_int_equal(suci_reveal(&sound, NULL).packed, 0);
        for (size_t bit = 0; bit < 8 * suci_public_size(&key); bit++) {
            struct suci changed = sound;
            changed.envelope.ephemeral_public[bit / 8] ^= (uint8_t)(1 << bit % 8);
            assert_int_equal(suci_reveal(&changed, &key).packed, 0);
        }
    }
}

TEST(an_msin_that_is_not_digits_or_too_long_reveals_nothing)
{
    struct suci suci = concealed("001010987654321", "00101", NULL);
    suci.network = imsi_of("001010");
    assert_int_equal(suci_reveal(&suci, NULL).packed, 0);
    suci.network = imsi_of("00101");
    suci.msin[1] = 0xf1;
    assert_int_equal(suci_reveal(&suci, NULL).packed, 0);
}

TEST(invalid_points_are_refused)
{
    static const char *const points[] = {
        "020000000000000000000000000000000000000000000000000000000000000001", /* off the curve */
        "02ffffffff00000001000000000000000000000000ffffffffffffffffffffffff", /* x is the prime */
        "049aab8376597021e855679a9778ea0b67396e68c66df32c0f41e9acca2da9b9d1",
        "000000000000000000000000000000000000000000000000000000000000000000"};
    const uint8_t secret[32] = {7};
    uint8_t point[33];
    uint8_t shared[32];
    for (size_t i = 0; i < COUNT_OF(points); i++) {
        assert_int_equal(hex_parse(point, sizeof point, points[i]), sizeof point);
        assert_false(p256_shared(shared, secret, point));
    }
    assert_false(x25519_shared(shared, secret, (const uint8_t[32]){0}));
    assert_false(x25519_shared(shared, secret, (const uint8_t[32]){1}));
}

TEST(malformed_strings_are_refused)
{
    static const char *const texts[] = {"",
                                        "suci-0-",
                                        "imsi-001010987654321",
                                        "suci-1-001-01-0-0-0-1",
                                        "suci-0-01-01-0-0-0-1",
                                        "suci-0-001-1-0-0-0-1",
                                        "suci-0-001-0101-0-0-0-1",
                                        "suci-0-001-01--0-0-1",
                                        "suci-0-001-01-00000-0-0-1",
                                        "suci-0-001-01-0-0-0",
                                        "suci-0-001-01-0-0-0-",
                                        "suci-0-001-01-0-0-1-1",
                                        "suci-0-001-01-0-0-0-12f",
                                        "suci-0-001-01-0-0-0-12345678901",
                                        "suci-0-001-001-0-0-0-1234567890",
                                        ("suci-0-001-01-0-3-1-" POINT_A "00" TAG),
                                        ("suci-0-001-01-0-1-0-" POINT_A "00" TAG),
                                        ("suci-0-001-01-0-1-256-" POINT_A "00" TAG),
                                        ("suci-0-001-01-0-1-1-" POINT_A TAG),
                                        ("suci-0-001-01-0-2-1-" POINT_A "00" TAG),
                                        ("suci-0-001-01-0-1-1-" POINT_A "000" TAG),
                                        ("suci-0-001-01-0-1-1-" POINT_A "0g" TAG),
                                        ("suci-0-001-01-0-1-1-" POINT_A " 00 " TAG),
                                        ("suci-0-001-01-0-1-1-" POINT_A "000000000000" TAG)};
    struct suci suci;
    struct error why;
    assert_true(suci_parse(&suci, "suci-0-001-01-0-1-1-" POINT_A "00" TAG, &why));
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        if (suci_parse(&suci, texts[i], &why))
            fail_msg("%s was accepted", texts[i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ecies_gives_the_cases_of_ts_33_501),
        cmocka_unit_test(the_strings_of_free5gc_are_revealed),
        cmocka_unit_test(every_length_comes_back_under_every_scheme),
        cmocka_unit_test(a_wrong_key_or_a_changed_bit_reveals_nothing),
        cmocka_unit_test(an_msin_that_is_not_digits_or_too_long_reveals_nothing),
        cmocka_unit_test(invalid_points_are_refused),
        cmocka_unit_test(malformed_strings_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
