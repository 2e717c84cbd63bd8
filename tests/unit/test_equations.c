/* Each published scheme's messages, worked out again from its paper with OpenSSL alone. */
#include "support.h"

#include <openssl/evp.h>
#include <openssl/hmac.h>
#include <openssl/sha.h>

#include "aka/aka.h"
#include "base/curves.h"
#include "lab/attackers/view.h"
#include "lab/protocols/aka.h"
#include "lab/protocols/ghafghazi.h"

struct bytes {
    uint8_t b[160];
    size_t size;
};

static struct bytes bytes_of(const uint8_t *data, size_t size)
{
    struct bytes bytes = {.size = size};
    memcpy(bytes.b, data, size);
    return bytes;
}

static struct bytes cut(struct bytes whole, size_t size)
{
    return bytes_of(whole.b, size);
}

static struct bytes join_all(const struct bytes *parts, size_t count)
{
    struct bytes all = {0};
    for (size_t i = 0; i < count; all.size += parts[i++].size)
        memcpy(all.b + all.size, parts[i].b, parts[i].size);
    return all;
}

#define JOIN(...) join_all((struct bytes[]){__VA_ARGS__}, COUNT_OF(((struct bytes[]){__VA_ARGS__})))

static struct bytes number(uint64_t value, size_t size)
{
    struct bytes bytes = {.size = size};
    store_be(bytes.b, size, value);
    return bytes;
}

static struct bytes masked(struct bytes text, struct bytes key)
{
    for (size_t i = 0; i < text.size && key.size > 0; i++)
        text.b[i] ^= key.b[i % key.size];
    return text;
}

static struct bytes sha256(struct bytes text)
{
    struct bytes digest = {.size = 32};
    SHA256(text.b, text.size, digest.b);
    return digest;
}

static struct bytes f(uint8_t label, struct bytes key, struct bytes input)
{
    const struct bytes text = JOIN(number(label, 1), input);
    struct bytes mac = {.size = 32};
    HMAC(EVP_sha256(), key.b, (int)key.size, text.b, text.size, mac.b, NULL);
    return mac;
}

static struct bytes aes(const uint8_t *key, struct bytes block, int encrypting)
{
    EVP_CIPHER_CTX *context = EVP_CIPHER_CTX_new();
    EVP_CipherInit(context, EVP_aes_128_ecb(), key, NULL, encrypting);
    assert_true(EVP_Cipher(context, block.b, block.b, 16) > 0);
    EVP_CIPHER_CTX_free(context);
    return block;
}

static uint64_t bits_at(struct bytes text, size_t first, size_t count)
{
    uint64_t value = 0;
    for (size_t at = first; at < first + count; at++)
        value = value << 1 | (text.b[at / 8] >> (7 - at % 8) & 1);
    return value;
}

static struct world *world;

static struct phone *begin(const char *scheme)
{
    world = world_new(protocol_find(scheme), (struct world_options){.seed = 7});
    return world->phones;
}

static void attach(void)
{
    world->trace.count = 0;
    assert_true(world_attach(world, world->phones));
}

/* The first field of that name in the last attach. */
static struct bytes sent(const char *name)
{
    for (size_t i = 0; i < world->trace.count; i++) {
        const struct message_field *field = message_find(&world->trace.messages[i], name);
        if (field)
            return bytes_of(field->bytes, (field->bits + 7) / 8);
    }
    fail_msg("no %s was sent", name);
    return (struct bytes){0};
}

static void assert_sent(const char *name, struct bytes expected)
{
    assert_int_equal(sent(name).size, expected.size);
    assert_memory_equal(sent(name).b, expected.b, expected.size);
}

static void check_pseudonym_in_rand(const char *scheme, bool with_aes, size_t counter_bits)
{
    const struct phone *phone = begin(scheme);
    for (uint64_t count = 1; count <= 3; count++) {
        struct response response;
        struct sqn key;
        attach();
        const struct challenge challenge =
            challenge_in(view_last(&world->trace, MESSAGE_CHALLENGE));
        assert_true(aka_open_challenge(&response, &key, &phone->card.state.keys, &challenge));
        const struct bytes plain = with_aes ? aes(sha256(number(key.value, 6)).b, sent("RAND"), 0)
                                            : masked(sent("RAND"), number(key.value, 6));
        assert_int_equal(bits_at(plain, 0, 34),
                         strtoull(imsi_format(phone->card.state.next).text + 5, NULL, 10));
        assert_int_equal(bits_at(plain, 34, counter_bits), count);
        assert_true(key.value > UINT32_MAX);
    }
    world_free(world);
}

TEST(vmsi_and_mmsi_put_the_pseudonym_and_the_counter_in_rand)
{
    check_pseudonym_in_rand("vmsi", true, 48);
    check_pseudonym_in_rand("mmsi", false, 48);
    check_pseudonym_in_rand("mmsi-otp", false, 14);
}

TEST(mmsi_otp_accepts_a_replay_once_its_counter_has_wrapped)
{
    struct phone *phone = begin("mmsi-otp");
    attach();
    const struct message recorded = *view_last(&world->trace, MESSAGE_CHALLENGE);
    assert_int_equal(phone_answer(world, phone, &recorded).kind, MESSAGE_SYNC_FAILURE);
    world->home.context.policy.draws_per_day = INT32_MAX;
    for (unsigned i = 1; i < 1 << 14; i++)
        attach();
    assert_int_equal(phone_answer(world, phone, &recorded).kind, MESSAGE_RESPONSE);
    world_free(world);
}

TEST(dmsi_shows_the_ric_that_erand_brought)
{
    const struct alias_keys keys = begin("dmsi")->card.state.alias;
    attach();
    for (uint64_t count = 2; count <= 4; count++) {
        const struct bytes ric = cut(aes(keys.rand.b, sent("RAND"), 0), 4);
        attach();
        assert_sent("RIC", ric);
        assert_memory_equal(aes(keys.token.b, sent("ERIC"), 0).b, JOIN(ric, number(count, 4)).b, 8);
    }
    world_free(world);
}

static bool survives_lost_challenges(const char *scheme, unsigned losses)
{
    struct phone *phone = begin(scheme);
    attach();
    while (losses-- > 0) {
        struct session session = session_new(world);
        assert_int_equal(world_run(world, phone, &session, MESSAGE_CHALLENGE), MESSAGE_CHALLENGE);
    }
    const bool attached = world_attach(world, phone);
    world_free(world);
    return attached;
}

TEST(dmsi_keeps_three_rics_and_hmsi_one_key)
{
    assert_true(survives_lost_challenges("dmsi", 2));
    assert_false(survives_lost_challenges("dmsi", 3));
    assert_false(survives_lost_challenges("hmsi", 1));
}

TEST(hmsi_masks_the_imsi_and_moves_its_key_on)
{
    const struct phone *phone = begin("hmsi");
    const struct bytes imsi = JOIN(number(0, 8), number(phone->imsi.packed, 8));
    struct bytes k = bytes_of(phone->card.state.keys.k.b, 16);
    struct bytes srand = bytes_of(phone->card.state.last_rand.b, 16);
    for (unsigned round = 0; round < 4; round++) {
        attach();
        assert_sent("HMSI", masked(masked(srand, k), imsi));
        k = cut(sha256(JOIN(srand, k)), 16);
        srand = sent("RAND");
        assert_sent("RES", cut(f(2, k, srand), 8));
        const struct bytes sqn = masked(cut(sent("AUTN"), 6), f(5, k, srand));
        const struct bytes amf = number(0x8000, 2);
        assert_sent("AUTN",
                    JOIN(cut(sent("AUTN"), 6), amf, cut(f(1, k, JOIN(sqn, srand, amf)), 8)));
    }
    world_free(world);
}

static void check_ecdh5g(const char *scheme, bool fixed)
{
    const struct phone *phone = begin(scheme);
    const struct bytes nothing = {0};
    struct bytes shared = {.size = 32};
    attach();
    assert_true(x25519_shared(shared.b, world->key_pair.private_key, sent("public-key").b));
    const struct bytes pad =
        aes(f(7, shared, sent("public-key")).b, JOIN(number(0, 8), number(0, 8)), 1);
    assert_sent("SUCI", masked(JOIN(number(0, 8), number(phone->imsi.packed, 8)), pad));
    const struct bytes long_term = fixed ? bytes_of(phone->card.state.keys.k.b, 16) : nothing;
    const struct bytes k = cut(f(8, shared, JOIN(sent("public-key"), long_term)), 16);
    const struct bytes ue = sent("RAND_UE");
    const struct bytes seaf = sent("RAND_SEAF");
    const struct bytes arpf = sent("RAND_ARPF");
    const struct bytes ausf = sent("RAND_AUSF");
    const struct bytes rand = sent("RAND");

    assert_sent("MAC_UE", cut(f(1, k, JOIN(sent("SUCI"), ue, fixed ? seaf : nothing)), 8)); /* 1 */
    assert_sent("RAND'_UE", cut(f(2, k, JOIN(ue, seaf)), 16));                              /* 2 */
    assert_sent("MAC_ARPF", cut(f(1, k, JOIN(ue, rand)), 8));                               /* 3 */
    const struct bytes ck_ik = JOIN(cut(f(3, k, arpf), 16), cut(f(4, k, arpf), 16)); /* 4, 5 */
    const struct bytes res = cut(f(5, k, JOIN(sent("RAND'_UE"), arpf, rand)), 8);    /* 6, 17 */
    assert_sent("XRES*", res);
    assert_sent("RES*", res);
    assert_sent("K_AUSF", f(9, ck_ik, JOIN(arpf, sent("SUCI"))));                     /* 8 */
    assert_sent("HXRES*", cut(sha256(JOIN(number(6, 1), res, ausf, arpf, rand)), 8)); /* 10, 18 */
    assert_sent("K_SEAF", f(10, sent("K_AUSF"), JOIN(ausf, ue, sent("SEAF_ID"))));    /* 12 */
    assert_sent("MAC_SEAF",                                                           /* 14 */
                cut(f(2, sent("K_SEAF"), JOIN(seaf, sent("SEAF_ID"), rand, sent("MAC_ARPF"))), 8));
    assert_memory_equal(phone->key.b, f(11, sent("K_SEAF"), sent("SUCI")).b, 32); /* 16 */
    world_free(world);
}

TEST(ecdh5g_follows_equations_1_to_18)
{
    check_ecdh5g("ecdh5g", false);
    check_ecdh5g("ecdh5g-fixed", true);
}

/* Cao et al., figures 2 and 3: H is 10101010101111111111, and its bits 2, 4, 5, 6, 8, 9, 11 and 12
 * are the first that differ from those of the IMSI. */
TEST(ghafghazi_hides_the_imsi_11011000)
{
    const uint8_t original[] = {0xaa, 0xbf, 0xf0};
    const uint8_t expected[] = {0xf7, 0x0f, 0xf0};
    uint8_t shmac[] = {0xaa, 0xbf, 0xf0};
    shmac_hide(shmac, sizeof shmac, 0xd8, 8);
    assert_memory_equal(shmac, expected, sizeof expected);
    assert_int_equal(shmac_read(shmac, original, sizeof shmac), 0xd8);
}

TEST(hamandi_gives_its_rmsi_to_a_listener)
{
    const struct bytes k = bytes_of(begin("hamandi")->card.state.keys.k.b, 16);
    attach();
    assert_memory_equal(masked(sent("RMSI^SQN^AK"), sent("AUTN")).b,
                        f(6, k, JOIN(sent("RAND_UE"), sent("RAND"))).b, 6);
    world_free(world);
}

/* Or a game could be "held" by a scheme that does not work at all. */
TEST(every_card_of_every_scheme_attaches_again_and_again)
{
    for (const struct protocol *const *protocol = protocols; *protocol; protocol++) {
        begin((*protocol)->name);
        for (unsigned i = 0; i < 4 * POPULATION; i++)
            assert_true(world_attach(world, &world->phones[i % POPULATION]));
        world_free(world);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(vmsi_and_mmsi_put_the_pseudonym_and_the_counter_in_rand),
        cmocka_unit_test(mmsi_otp_accepts_a_replay_once_its_counter_has_wrapped),
        cmocka_unit_test(dmsi_shows_the_ric_that_erand_brought),
        cmocka_unit_test(dmsi_keeps_three_rics_and_hmsi_one_key),
        cmocka_unit_test(hmsi_masks_the_imsi_and_moves_its_key_on),
        cmocka_unit_test(ecdh5g_follows_equations_1_to_18),
        cmocka_unit_test(ghafghazi_hides_the_imsi_11011000),
        cmocka_unit_test(hamandi_gives_its_rmsi_to_a_listener),
        cmocka_unit_test(every_card_of_every_scheme_attaches_again_and_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
