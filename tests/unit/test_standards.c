/* Published known answers for the algorithms. */
#include "support.h"

#include "aka/aka.h"
#include "aka/eap_keys.h"
#include "aka/kdf.h"
#include "aka/milenage.h"
#include "aka/tuak.h"
#include "base/cmac.h"
#include "base/text.h"

static struct credentials milenage_keys(const json_t *set)
{
    struct credentials keys = subscriber_defaults().keys;
    keys.k.size = (uint8_t)hex_at(keys.k.b, sizeof keys.k.b, set, "k");
    hex_at(keys.opc.b, sizeof keys.opc.b, set, "opc");
    return keys;
}

struct inputs {
    struct rand rand;
    struct sqn sqn;
    struct amf amf;
};

static struct inputs inputs_of(const json_t *set)
{
    struct inputs in = {.sqn = {hex_number_at(set, "sqn")}};
    hex_at(in.rand.b, sizeof in.rand.b, set, "rand");
    hex_at(in.amf.b, sizeof in.amf.b, set, "amf");
    return in;
}

static void check_milenage_set(const json_t *set)
{
    struct credentials keys = milenage_keys(set);
    const struct inputs in = inputs_of(set);
    struct key_op op;
    struct mac mac;
    struct response response;
    struct key_ak ak;
    hex_at(op.b, sizeof op.b, set, "op");
    memset(&keys.opc, 0, sizeof keys.opc);
    aka_derive_opc(&keys, &op);
    assert_hex_at(keys.opc.b, 16, set, "opc");
    struct milenage run;
    milenage_begin(&run, &keys, &in.rand);
    milenage_f1(&mac, MAC_A, &run, in.sqn, in.amf);
    assert_hex_at(mac.b, sizeof mac.b, set, "f1");
    milenage_f1(&mac, MAC_S, &run, in.sqn, in.amf);
    assert_hex_at(mac.b, sizeof mac.b, set, "f1_star");
    milenage_f2345(&response, &ak, &run);
    assert_hex_at(response.res.b, response.res.size, set, "f2");
    assert_hex_at(response.ck.b, sizeof response.ck.b, set, "f3");
    assert_hex_at(response.ik.b, sizeof response.ik.b, set, "f4");
    assert_hex_at(ak.b, sizeof ak.b, set, "f5");
    milenage_f5_star(&ak, &run);
    assert_hex_at(ak.b, sizeof ak.b, set, "f5_star");
}

static size_t bytes_at(const json_t *set, const char *name)
{
    return (size_t)json_integer_value(json_object_get(set, name)) / 8;
}

static void check_tuak_set(const json_t *set)
{
    const struct tuak_sizes sizes = {bytes_at(set, "res_bits"), bytes_at(set, "ck_bits"),
                                     bytes_at(set, "ik_bits")};
    const size_t mac_size = bytes_at(set, "mac_bits");
    const struct inputs in = inputs_of(set);
    struct credentials keys = {
        .algorithm = ALGORITHM_TUAK,
        .iterations = (uint8_t)json_integer_value(json_object_get(set, "keccak_iterations"))};
    struct key_op top;
    struct tuak_outputs out;
    uint8_t mac[32];
    keys.k.size = (uint8_t)hex_at(keys.k.b, sizeof keys.k.b, set, "k");
    hex_at(top.b, sizeof top.b, set, "top");
    aka_derive_opc(&keys, &top);
    assert_hex_at(keys.opc.b, 32, set, "topc");
    tuak_f1(mac, mac_size, MAC_A, &keys, &in.rand, in.sqn, in.amf);
    assert_hex_at(mac, mac_size, set, "f1");
    tuak_f1(mac, mac_size, MAC_S, &keys, &in.rand, in.sqn, in.amf);
    assert_hex_at(mac, mac_size, set, "f1_star");
    tuak_f2345(&out, sizes, &keys, &in.rand);
    assert_hex_at(out.res, sizes.res, set, "f2");
    assert_hex_at(out.ck, sizes.ck, set, "f3");
    assert_hex_at(out.ik, sizes.ik, set, "f4");
    assert_hex_at(out.ak.b, sizeof out.ak.b, set, "f5");
    tuak_f5_star(&out.ak, &keys, &in.rand);
    assert_hex_at(out.ak.b, sizeof out.ak.b, set, "f5_star");
}

/* Those of the list that have the member `needed`, which must be `expected` many. */
static void check_each(const char *file, const char *list, const char *needed,
                       void (*check)(const json_t *), size_t expected)
{
    json_t *vectors = load_vectors(file);
    const json_t *sets = json_object_get(vectors, list);
    size_t checked = 0;
    for (size_t i = 0; i < json_array_size(sets); i++) {
        if (json_object_get(json_array_get(sets, i), needed)) {
            check(json_array_get(sets, i));
            checked++;
        }
    }
    assert_int_equal(checked, expected);
    json_decref(vectors);
}

TEST(milenage_gives_the_sets_of_ts_35_208)
{
    check_each("milenage", "sets", "k", check_milenage_set, 20);
}

TEST(tuak_gives_the_sets_of_ts_35_232)
{
    check_each("tuak", "sets", "k", check_tuak_set, 6);
}

static struct vector vector_of(const json_t *test)
{
    const struct credentials keys = milenage_keys(test);
    const struct inputs in = inputs_of(test);
    struct vector vector = {.challenge.rand = in.rand};
    aka_make_vector(&vector, &keys, in.sqn, in.amf);
    return vector;
}

static void check_autn(const json_t *test)
{
    const struct credentials keys = milenage_keys(test);
    struct vector vector = vector_of(test);
    struct response response;
    struct sqn sqn;
    assert_hex_at(vector.challenge.autn.b, sizeof(struct autn), test, "autn");
    assert_true(aka_open_challenge(&response, &sqn, &keys, &vector.challenge));
    assert_int_equal(sqn.value, hex_number_at(test, "sqn"));
    if (json_object_get(test, "res"))
        assert_hex_at(response.res.b, response.res.size, test, "res");
    vector.challenge.autn.b[AUTN_AT_AMF] ^= 1;
    assert_false(aka_open_challenge(&response, &sqn, &keys, &vector.challenge));
}

TEST(autn_is_made_and_opened)
{
    check_each("kdf", "cases", "autn", check_autn, 4);
}

static void check_auts(const json_t *test)
{
    const struct credentials keys = milenage_keys(test);
    const struct inputs in = inputs_of(test);
    struct resync resync = {.rand = in.rand};
    struct sqn opened = {0};
    aka_make_auts(&resync.auts, &keys, &in.rand, in.sqn);
    assert_hex_at(resync.auts.b, sizeof resync.auts.b, test, "auts");
    resync.auts.b[13] ^= 1;
    assert_false(aka_open_auts(&opened, &keys, &resync));
    assert_int_equal(opened.value, 0);
    resync.auts.b[13] ^= 1;
    assert_true(aka_open_auts(&opened, &keys, &resync));
    assert_int_equal(opened.value, in.sqn.value);
}

TEST(auts_is_made_and_opened)
{
    check_each("kdf", "cases", "auts", check_auts, 2);
}

static void check_kasme(const json_t *test)
{
    struct vector vector = {0};
    struct plmn plmn;
    struct key_asme kasme;
    char digits[16];
    snprintf(digits, sizeof digits, "%s%s", text_at(test, "mcc"), text_at(test, "mnc"));
    assert_true(plmn_parse(&plmn, digits));
    if (json_object_get(test, "sn_id"))
        assert_hex_at(plmn.b, sizeof plmn.b, test, "sn_id");
    if (json_object_get(test, "k")) {
        vector = vector_of(test);
    } else {
        hex_at(vector.expected.ck.b, 16, test, "ck");
        hex_at(vector.expected.ik.b, 16, test, "ik");
        store_be(vector.challenge.autn.b, SQN_SIZE,
                 hex_number_at(test, "sqn") ^ hex_number_at(test, "ak"));
    }
    kdf_kasme(&kasme, &vector.expected, &vector.challenge.autn, plmn);
    assert_hex_at(kasme.b, sizeof kasme.b, test, "kasme");
}

TEST(kasme_matches_other_implementations)
{
    check_each("kdf", "cases", "kasme", check_kasme, 3);
}

static void check_eap_keys(const json_t *test)
{
    const struct span network = span_of_text(text_at(test, "network_name"));
    struct vector vector = {0};
    struct response bound;
    struct eap_keys keys;
    if (json_object_get(test, "k")) {
        vector = vector_of(test);
    } else {
        hex_at(vector.expected.ck.b, 16, test, "ck");
        hex_at(vector.expected.ik.b, 16, test, "ik");
        hex_at(vector.challenge.autn.b, 16, test, "autn");
    }
    kdf_ck_ik_prime(&bound, &vector.expected, &vector.challenge.autn, network);
    assert_hex_at(bound.ck.b, 16, test, "ck_prime");
    assert_hex_at(bound.ik.b, 16, test, "ik_prime");
    eap_derive_keys(&keys, EAP_AKA_PRIME, span_of_text(text_at(test, "identity")), &vector.expected,
                    &vector.challenge.autn, network);
    assert_hex_at(keys.lasting.encr.b, 16, test, "k_encr");
    assert_hex_at(keys.lasting.aut.b, 32, test, "k_aut");
    assert_hex_at(keys.lasting.re.b, 32, test, "k_re");
    assert_hex_at(keys.msk.b, 64, test, "msk");
    assert_hex_at(keys.emsk.b, 64, test, "emsk");
}

TEST(eap_aka_prime_gives_the_cases_of_rfc_9048)
{
    check_each("eap-aka-prime", "cases", "msk", check_eap_keys, 4);
}

TEST(a_plmn_keeps_the_length_of_its_mnc)
{
    static const char *const cases[][2] = {
        {"311280", "130182"}, {"00101", "00f110"}, {"001001", "001100"}};
    struct plmn plmn;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_true(plmn_parse(&plmn, cases[i][0]));
        assert_string_equal(hex_of(plmn.b, sizeof plmn.b).text, cases[i][1]);
        assert_string_equal(plmn_format(plmn).text, cases[i][0]);
    }
    assert_false(plmn_parse(&plmn, "0010"));
    assert_false(plmn_parse(&plmn, "0010111"));
}

TEST(cmac_gives_the_examples_of_rfc_4493)
{
    static const struct {
        size_t size;
        const char *mac;
    } examples[] = {{0, "bb1d6929e95937287fa37d129b756746"},
                    {16, "070a16b46b4d4144f79bdd9dd04a287c"},
                    {40, "dfa66747de9ae63030ca32611497c827"}};
    uint8_t key[16];
    uint8_t message[40];
    uint8_t mac[16];
    struct cmac cmac;
    hex_parse(key, sizeof key, "2b7e151628aed2a6abf7158809cf4f3c");
    hex_parse(message, sizeof message,
              "6bc1bee22e409f96e93d7e117393172aae2d8a571e03ac9c9eb76fac45af8e5130c81c46a35ce411");
    cmac_start(&cmac, key);
    for (size_t i = 0; i < COUNT_OF(examples); i++) {
        cmac_compute(&cmac, mac, (struct span){message, examples[i].size});
        assert_string_equal(hex_of(mac, sizeof mac).text, examples[i].mac);
    }
}

static void check_5g_keys(const json_t *test)
{
    const struct vector vector = vector_of(test);
    struct keys_5g keys;
    struct plmn plmn;
    plmn_parse(&plmn, "90170");
    assert_string_equal(serving_network_name(plmn).text, text_at(test, "serving_network_name"));
    kdf_5g(&keys, &vector.expected, &vector.challenge,
           span_of_text(text_at(test, "serving_network_name")));
    assert_hex_at(keys.hashed_res_star.b, sizeof keys.hashed_res_star, test, "hxres_star");
    assert_hex_at(keys.k_seaf.b, sizeof keys.k_seaf, test, "kseaf");
}

static struct keys_5g keys_5g_of(const json_t *test)
{
    struct vector vector = {0};
    struct keys_5g keys;
    if (json_object_get(test, "k")) {
        vector = vector_of(test);
    } else {
        hex_at(vector.expected.ck.b, 16, test, "ck");
        hex_at(vector.expected.ik.b, 16, test, "ik");
    }
    if (json_object_get(test, "sqn_xor_ak")) {
        hex_at(vector.challenge.autn.b, SQN_SIZE, test, "sqn_xor_ak");
    } else if (!json_object_get(test, "k")) {
        hex_at(vector.challenge.rand.b, 16, test, "rand");
        vector.expected.res.size = (uint8_t)hex_at(vector.expected.res.b, 16, test, "res");
    }
    kdf_5g(&keys, &vector.expected, &vector.challenge,
           span_of_text(text_at(test, "serving_network_name")));
    return keys;
}

static void check_res_star(const json_t *test)
{
    const struct keys_5g keys = keys_5g_of(test);
    assert_hex_at(keys.res_star.b, sizeof keys.res_star, test, "res_star");
}

/* One case gives K_AUSF as its result, and one starts from it. */
static void check_k_ausf(const json_t *test)
{
    struct keys_5g keys;
    if (json_object_get(test, "ck")) {
        keys = keys_5g_of(test);
        assert_hex_at(keys.k_ausf.b, sizeof keys.k_ausf, test, "kausf");
        return;
    }
    hex_at(keys.k_ausf.b, sizeof keys.k_ausf, test, "kausf");
    kdf_k_seaf(&keys.k_seaf, &keys.k_ausf, span_of_text(text_at(test, "serving_network_name")));
    assert_hex_at(keys.k_seaf.b, sizeof keys.k_seaf, test, "kseaf");
}

static void check_k_amf(const json_t *test)
{
    struct key_seaf k_seaf;
    struct key_amf k_amf;
    const char *supi = text_at(test, "supi");
    hex_at(k_seaf.b, sizeof k_seaf, test, "kseaf");
    kdf_k_amf(&k_amf, &k_seaf, imsi_parse(supi, strlen(supi)));
    assert_hex_at(k_amf.b, sizeof k_amf, test, "kamf");
}

TEST(the_keys_of_5g_aka_are_derived)
{
    check_each("kdf", "cases", "res_star", check_res_star, 3);
    check_each("kdf", "cases", "kausf", check_k_ausf, 2);
    check_each("kdf", "cases", "hxres_star", check_5g_keys, 1);
    check_each("kdf", "cases", "kamf", check_k_amf, 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(milenage_gives_the_sets_of_ts_35_208),
        cmocka_unit_test(tuak_gives_the_sets_of_ts_35_232),
        cmocka_unit_test(autn_is_made_and_opened),
        cmocka_unit_test(auts_is_made_and_opened),
        cmocka_unit_test(the_keys_of_5g_aka_are_derived),
        cmocka_unit_test(kasme_matches_other_implementations),
        cmocka_unit_test(eap_aka_prime_gives_the_cases_of_rfc_9048),
        cmocka_unit_test(a_plmn_keeps_the_length_of_its_mnc),
        cmocka_unit_test(cmac_gives_the_examples_of_rfc_4493),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
