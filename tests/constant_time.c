/*
 * Run under valgrind. Secrets are marked as undefined, so memcheck reports every branch and every
 * address that depends on one, until `declassify` says that a result may be known.
 */
#include <valgrind/memcheck.h>

#include "aka/kdf.h"
#include "base/secret.h"
#include "card/banks.h"
#include "card/usim.h"
#include "proto/eap/peer.h"
#include "proto/radius/packet.h"
#include "proto/sbi/service.h"
#include "provision/card_memory.h"
#include "unit/terminal.h"

#define hide(object) ((void)VALGRIND_MAKE_MEM_UNDEFINED(&(object), sizeof(object)))
#define show(object) ((void)VALGRIND_MAKE_MEM_DEFINED(&(object), sizeof(object)))

static unsigned errors_seen;
static unsigned secrets_declassified;
static bool hashes_are_secret;

uint64_t declassify(uint64_t value)
{
    uint64_t undefined_bits = 0;
    (void)VALGRIND_GET_VBITS(&value, &undefined_bits, sizeof value);
    secrets_declassified += undefined_bits != 0;
    show(value);
    return value;
}

static unsigned new_errors(void)
{
    const unsigned before = errors_seen;
    errors_seen = VALGRIND_COUNT_ERRORS;
    return errors_seen - before;
}

/* A check that no secret has reached proves nothing. */
static void assert_constant_time(void)
{
    const unsigned reached = secrets_declassified;
    secrets_declassified = 0;
    assert_int_equal(new_errors(), 0);
    assert_int_not_equal(reached, 0);
}

/* The linker puts these around two functions whose results we cannot reach otherwise. */
__typeof__(hash_parts) real_hash __asm__("__real_hash_parts"), hiding_hash
    __asm__("__wrap_hash_parts");
__typeof__(kdf_5g) real_kdf __asm__("__real_kdf_5g"), hiding_kdf __asm__("__wrap_kdf_5g");

void hiding_hash(enum hash kind, uint8_t *digest, const struct span *parts, size_t count)
{
    real_hash(kind, digest, parts, count);
    if (hashes_are_secret)
        (void)VALGRIND_MAKE_MEM_UNDEFINED(digest, hash_size(kind));
}

void hiding_kdf(struct keys_5g *keys, const struct response *response,
                const struct challenge *challenge, struct span network_name)
{
    real_kdf(keys, response, challenge, network_name);
    hide(keys->res_star);
}

TEST(the_control_a_branch_and_an_index_are_both_noticed)
{
    static volatile uint8_t table[256];
    uint8_t secret[AES_BLOCK] = {0};
    uint8_t block[AES_BLOCK] = {0};
    print_message("Two reports from valgrind must follow.\n");
    hide(secret);
    akalias_aes_load_key(secret);
    akalias_aes_encrypt(block, 1);
    assert_int_equal(new_errors(), 0);
    if (block[0] > 1)
        table[0] = 1;
    assert_int_equal(new_errors(), 1);
    table[0] = table[block[1]];
    assert_int_equal(new_errors(), 1);
}

static void hide_card(struct card_state *state)
{
    hide(state->keys.k.b);
    hide(state->keys.opc);
    hide(state->alias);
    hide(state->k_group);
    hide(state->bucket);
    hide(state->next);
    hide(state->wants_refresh);
    hide(state->accepted);
    hide(state->count);
}

static void hide_subscribers(struct state *state)
{
    hide(state->site.k_group);
    for (uint32_t slot = 0; state_slot(state, slot); slot++) {
        hide(state_slot(state, slot)->keys.k.b);
        hide(state_slot(state, slot)->keys.opc);
        hide(state_slot(state, slot)->derived);
    }
}

/* The card is the second of three in its bucket. */
static struct network *network_with(struct card *card, enum scheme_id scheme, enum algorithm kind)
{
    struct network *network = network_new("001019", 1);
    for (uint64_t i = 0; i < 3; i++)
        add_subscriber(&network->home, imsi_complete(imsi_of("00101"), i), scheme)->keys.algorithm =
            (uint8_t)kind;
    issue_card(card, &network->home, state_slot(&network->state, 1));
    return network;
}

static bool erase_nothing(void *context, unsigned bank)
{
    return context && bank < 2;
}

static bool write_nothing(void *context, unsigned bank, size_t offset, const uint8_t *chunk)
{
    return erase_nothing(context, bank) && offset < AKALIAS_BANK_SIZE && chunk;
}

static bool save_as_firmware(void *memory, const struct card_state *state)
{
    const struct akalias_storage storage = {erase_nothing, write_nothing, NULL, memory};
    return bank_save(&storage, 0, state, memory);
}

/* The command ends with `secret`. Only the status word is looked at. */
static unsigned send_apdu(struct usim *usim, const char *hex, struct span secret)
{
    uint8_t command[64];
    uint8_t response[AKALIAS_RESPONSE_MAX];
    const size_t size = hex_parse(command, sizeof command, hex);
    bytes_copy(command + size, secret.data, secret.size);
    const size_t end = usim_command(usim, (struct span){command, size + secret.size}, response);
    return (unsigned)load_be(response + end - 2, 2);
}

/* A good challenge, the same again, and a forged one. */
static void check_authenticate(enum scheme_id scheme, enum algorithm algorithm)
{
    struct card card;
    struct usim_memory memory;
    struct usim usim = {.card = &card, .memory = &memory};
    struct network *network = network_with(&card, scheme, algorithm);
    struct challenge challenge = ask_vector(&network->home, card.state.active, 1, NULL).challenge;
    const unsigned expected[] = {0x612c, 0x6110, scheme == SCHEME_ALIAS ? 0x6110 : 0x9862};
    usim_memory_defaults(&memory);
    card.save = save_as_firmware;
    card.owner = &memory;
    assert_true(usim_reset(&usim));
    assert_int_equal(send_apdu(&usim, SELECT_USIM, (struct span){0}), 0x9000);
    for (size_t i = 0; i < COUNT_OF(expected); i++) {
        uint8_t data[34] = {16, [17] = 16};
        challenge.autn.b[15] ^= i == 2;
        memcpy(data + 1, challenge.rand.b, 16);
        memcpy(data + 18, challenge.autn.b, 16);
        hide_card(&card.state);
        assert_int_equal(send_apdu(&usim, "0088008122", SPAN_OF(data)), expected[i]);
        if (i < 2)
            assert_int_equal(send_apdu(&usim, i ? "00c0000010" : "00c000002c", (struct span){0}),
                             0x9000);
        assert_int_equal(send_apdu(&usim, "8010000003ffffff", (struct span){0}), 0x9000);
    }
    assert_true(usim_reset(&usim));
    assert_constant_time();
    network_free(network);
}

TEST(the_card_authenticates)
{
    check_authenticate(SCHEME_PLAIN, ALGORITHM_MILENAGE);
    check_authenticate(SCHEME_PLAIN, ALGORITHM_TUAK);
    check_authenticate(SCHEME_ALIAS, ALGORITHM_MILENAGE);
    check_authenticate(SCHEME_ALIAS, ALGORITHM_TUAK);
}

TEST(the_card_checks_its_pin_and_its_puk)
{
    static const struct {
        const char *header;
        const char *codes;
        unsigned status;
    } script[] = {
        {"0020000108", "1235\xff\xff\xff\xff", 0x63c2},
        {"0020000108", "1234\xff\xff\xff\xff", 0x9000},
        {"0024000110",
         "1234\xff\xff\xff\xff"
         "567\xff\xff\xff\xff\xff",
         0x6a80},
        {"0024000110",
         "1234\xff\xff\xff\xff"
         "567890\xff\xff",
         0x9000},
        {"0026000108", "567890\xff\xff", 0x9000},
        {"0028000108", "567890\xff\xff", 0x9000},
        {"002c000110", "1234567043218765", 0x63c9},
        {"002c000110", "1234567843218765", 0x9000},
    };
    struct usim_memory memory;
    struct card card = {.save = save_as_firmware, .owner = &memory};
    struct usim usim = {.card = &card, .memory = &memory};
    usim_memory_defaults(&memory);
    memory.pin_enabled = pin_from_text(&memory.pin, "1234", PIN_TRIES) &&
                         pin_from_text(&memory.puk, "12345678", PUK_TRIES);
    assert_true(usim_reset(&usim));
    hide(memory.pin.code);
    hide(memory.puk.code);
    for (size_t i = 0; i < COUNT_OF(script); i++) {
        uint8_t codes[2 * PIN_SIZE];
        const size_t size = strlen(script[i].codes);
        memcpy(codes, script[i].codes, size);
        hide(codes);
        assert_int_equal(send_apdu(&usim, script[i].header, (struct span){codes, size}),
                         script[i].status);
        assert_constant_time();
    }
}

/* A genuine AUTS or token and a forged one. With `lost`, the bucket has to be searched. */
static void check_resynchronisation(enum scheme_id scheme, enum algorithm algorithm, bool lost)
{
    struct card card;
    struct card_reply reply;
    struct network *network = network_with(&card, scheme, algorithm);
    struct home *home = &network->home;
    if (lost)
        card.state.active = imsi_of("001019000000001");
    struct vector vector = ask_vector(home, card.state.active, 1, NULL);
    card.state.accepted.seq[1] = 100;
    card_authenticate(&card, &vector.challenge, &reply);
    struct auth_request request = {.identity = card.state.active,
                                   .count = 1,
                                   .has_resync = true,
                                   .resync = {vector.challenge.rand, reply.auts}};
    for (unsigned genuine = 0; genuine <= 1; genuine++) {
        request.resync.auts.b[7] ^= 1;
        hide_subscribers(&network->state);
        home_authenticate(home, &request, &(struct auth_answer){&vector, 0});
        assert_int_equal(sqn_seq(state_slot(&network->state, 1)->sqn, IND_BITS) > 100, genuine);
        assert_constant_time();
    }
    network_free(network);
}

TEST(the_home_network_checks_auts_and_tokens)
{
    check_resynchronisation(SCHEME_PLAIN, ALGORITHM_MILENAGE, false);
    check_resynchronisation(SCHEME_PLAIN, ALGORITHM_TUAK, false);
    check_resynchronisation(SCHEME_ALIAS, ALGORITHM_MILENAGE, false);
    check_resynchronisation(SCHEME_ALIAS, ALGORITHM_MILENAGE, true);
}

static void ask_card(void *card, const struct challenge *challenge, struct card_reply *reply)
{
    card_authenticate(card, challenge, reply);
}

static void show_buffer(const struct buffer *sent)
{
    (void)VALGRIND_MAKE_MEM_DEFINED(sent->data, sent->size);
}

/* Both ends work from hidden keys, and only the packets are shown. */
static enum eap_verdict run_eap(enum eap_method method, bool wrong_res, bool wrong_mac)
{
    struct card card;
    struct network *network = network_with(&card, SCHEME_PLAIN, ALGORITHM_MILENAGE);
    struct eap_peer peer = {
        .method = method,
        .identity = eap_identity_permanent(method, "001010000000001", network->config.plmn),
        .ask_card = ask_card,
        .context = &card};
    struct eap_server server;
    struct eap_exchange exchange = {0};
    struct buffer heard = {0};
    struct buffer said = {0};
    struct eap_packet request;
    enum eap_verdict verdict = EAP_CONTINUE;
    eap_server_open(&server, &network->config.eap, span_of_text("secret"));
    hide_card(&card.state);
    hide_subscribers(&network->state);
    while ((verdict = eap_serve(&server, &network->home, (struct eap_access){"WLAN", 1}, &exchange,
                                buffer_span(&heard), &said)
                          .verdict) == EAP_CONTINUE) {
        show_buffer(&said);
        assert_true(eap_read(&request, buffer_span(&said)));
        said.size = heard.size = 0;
        eap_peer_respond(&peer, &request, &heard);
        show_buffer(&heard);
        exchange.xres.b[0] ^= wrong_res;
        exchange.keys.lasting.aut.b[0] ^= wrong_mac;
    }
    assert_constant_time();
    buffer_free(&heard);
    buffer_free(&said);
    eap_peer_free(&peer);
    eap_server_close(&server);
    network_free(network);
    return verdict;
}

TEST(eap_checks_at_mac_and_res)
{
    assert_int_equal(run_eap(EAP_AKA, false, false), EAP_ACCEPT);
    assert_int_equal(run_eap(EAP_AKA_PRIME, false, false), EAP_ACCEPT);
    assert_int_equal(run_eap(EAP_AKA_PRIME, true, false), EAP_REJECT);
    assert_int_equal(run_eap(EAP_AKA, false, true), EAP_REJECT);
}

TEST(radius_checks_its_authenticators)
{
    static const struct authenticator asked = {{1}};
    uint8_t text[] = "a shared secret";
    const struct radius_secret secret = {SPAN_OF(text)};
    struct buffer bytes[2] = {0};
    struct radius_packet request;
    struct radius_packet answer;
    hide(text);
    radius_begin(&bytes[0], ACCESS_REQUEST, 1, &asked);
    radius_end_request(&bytes[0], secret);
    show_buffer(&bytes[0]);
    assert_true(radius_read(&request, buffer_span(&bytes[0])));
    radius_begin(&bytes[1], ACCESS_ACCEPT, 1, &asked);
    assert_true(radius_end_answer(&bytes[1], &request, secret));
    show_buffer(&bytes[1]);
    assert_true(radius_read(&answer, buffer_span(&bytes[1])));
    for (unsigned genuine = 0; genuine <= 1; genuine++) {
        text[0] ^= 1;
        assert_int_equal(radius_request_is_authentic(&request, secret), genuine);
        assert_int_equal(radius_answer_is_authentic(&answer, &asked, secret), genuine);
        assert_constant_time();
    }
    buffer_free(&bytes[0]);
    buffer_free(&bytes[1]);
}

/* Frees the body. */
static json_t *ask_ausf(struct sbi_service *service, struct home *home, const char *method,
                        const char *path, json_t *body)
{
    static const struct peer_rule anybody = {.any_plmn = true};
    struct sbi_request request = {.content_type = "application/json", .peer = &anybody};
    struct sbi_response response = {0};
    char *text = json_dumps(body, 0);
    snprintf(request.method, sizeof request.method, "%s", method);
    snprintf(request.path, sizeof request.path, "%s", path);
    write_span(&request.body, span_of_text(text));
    assert_true(sbi_route(&request, &response));
    sbi_serve(&(struct sbi_call){service, home, &request, &response});
    json_t *answer = json_loadb((const char *)response.body.data, response.body.size, 0, NULL);
    free(text);
    json_decref(body);
    sbi_request_free(&request);
    sbi_response_free(&response);
    return answer;
}

TEST(the_ausf_checks_res_star)
{
    struct card card;
    struct sbi_service service;
    struct network *network = network_with(&card, SCHEME_PLAIN, ALGORITHM_MILENAGE);
    const struct network_name name = serving_network_name(network->config.plmn);
    sbi_service_open(&service, &network->config, span_of_text("secret"));
    for (unsigned genuine = 0; genuine <= 1; genuine++) {
        struct challenge challenge;
        struct card_reply reply;
        struct keys_5g keys;
        json_t *offer =
            ask_ausf(&service, &network->home, "POST", "/nausf-auth/v1/ue-authentications",
                     json_pack("{ss ss}", "supiOrSuci", "imsi-001010000000001",
                               "servingNetworkName", name.text));
        hex_at(challenge.rand.b, 16, json_object_get(offer, "5gAuthData"), "rand");
        hex_at(challenge.autn.b, 16, json_object_get(offer, "5gAuthData"), "autn");
        card_authenticate(&card, &challenge, &reply);
        real_kdf(&keys, &reply.response, &challenge, span_of_text(name.text));
        keys.res_star.b[15] ^= !genuine;
        const json_t *link = json_object_get(json_object_get(offer, "_links"), "5g-aka");
        json_t *result =
            ask_ausf(&service, &network->home, "PUT", strstr(text_at(link, "href"), "/nausf"),
                     json_pack("{so}", "resStar", hex_json(SPAN_OF(keys.res_star.b))));
        assert_int_equal(json_object_get(result, "kseaf") != NULL, genuine);
        assert_constant_time();
        json_decref(offer);
        json_decref(result);
    }
    sbi_service_close(&service);
    network_free(network);
}

/* From the derived keys on, and so for both profiles: the curves are OpenSSL's. */
TEST(a_suci_has_its_tag_checked)
{
    static const uint8_t ephemeral[32] = {4, 5, 6};
    struct suci_key key = {.profile = SUCI_PROFILE_A, .private_key = {1, 2, 3}};
    struct ecies_envelope envelope = {0};
    uint8_t msin[TAIL_SIZE] = {0};
    assert_true(suci_key_complete(&key) &&
                ecies_conceal(&envelope, msin, sizeof msin, &key, ephemeral));
    hashes_are_secret = true;
    for (unsigned genuine = 0; genuine <= 1; genuine++) {
        envelope.tag[7] ^= 1;
        assert_int_equal(ecies_reveal(msin, sizeof msin, &envelope, &key), genuine);
        assert_constant_time();
    }
    hashes_are_secret = false;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_control_a_branch_and_an_index_are_both_noticed),
        cmocka_unit_test(the_card_authenticates),
        cmocka_unit_test(the_card_checks_its_pin_and_its_puk),
        cmocka_unit_test(the_home_network_checks_auts_and_tokens),
        cmocka_unit_test(eap_checks_at_mac_and_res),
        cmocka_unit_test(radius_checks_its_authenticators),
        cmocka_unit_test(the_ausf_checks_res_star),
        cmocka_unit_test(a_suci_has_its_tag_checked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
