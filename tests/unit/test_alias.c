/* The `alias` scheme, step by step. test_promises.c covers what happens in between. */
#include "support.h"

#include "aka/aka.h"
#include "base/clock.h"
#include "home/registrations.h"
#include "home/restore.h"
#include "scheme/alias/keys.h"
#include "scheme/alias/wire.h"
#include "scheme/pool.h"

static void check_making(const json_t *step, const struct card_state *card, struct amf amf)
{
    struct offer offer = {imsi_tail(imsi_of(text_at(step, "presented"))),
                          imsi_tail(imsi_of(text_at(step, "offered"))),
                          {0}};
    struct vector vector;
    hex_at(offer.salt, sizeof offer.salt, step, "salt");
    offer_seal(&vector.challenge.rand, &card->alias.rand, &offer);
    aka_make_vector(&vector, &card->keys, (struct sqn){hex_number_at(step, "sqn")}, amf);
    assert_hex_at(vector.challenge.rand.b, sizeof(struct rand), step, "rand");
    assert_hex_at(vector.challenge.autn.b, sizeof(struct autn), step, "autn");
}

static void check_answering(const json_t *step, struct card *card)
{
    const json_t *expected = json_object_get(step, "card");
    struct challenge challenge;
    struct card_reply reply;
    uint64_t count = 0;
    hex_at(challenge.rand.b, sizeof challenge.rand, step, "rand");
    hex_at(challenge.autn.b, sizeof challenge.autn, step, "autn");
    card_authenticate(card, &challenge, &reply);
    if (json_object_get(expected, "token")) {
        const struct resync resync = {challenge.rand, reply.auts};
        assert_int_equal(reply.verdict, CARD_SYNC_FAILURE);
        assert_hex_at(reply.auts.b, sizeof reply.auts.b, expected, "token");
        assert_true(token_open(&count, &card->state.alias.token, &resync, card->state.active));
        assert_int_equal(count, json_integer_value(json_object_get(expected, "count")));
        assert_int_equal(token_bucket(&reply.auts, &card->state.k_group), card->state.bucket);
        return;
    }
    assert_int_equal(reply.verdict, CARD_ACCEPTED);
    assert_hex_at(reply.response.res.b, reply.response.res.size, expected, "res");
    assert_hex_at(reply.response.ck.b, 16, expected, "ck");
    assert_hex_at(reply.response.ik.b, 16, expected, "ik");
    assert_string_equal(imsi_format(card->state.next).text, text_at(expected, "next"));
    assert_int_equal(card->state.wants_refresh, json_is_true(json_object_get(expected, "refresh")));
}

TEST(the_known_answers_hold)
{
    json_t *file = load_vectors("alias");
    const json_t *steps = json_object_get(file, "steps");
    struct card card = {{.scheme = SCHEME_ALIAS, .keys = subscriber_defaults().keys},
                        .save = save_nowhere};
    struct card_state *state = &card.state;
    struct amf amf;
    state->keys.k.size = (uint8_t)hex_at(state->keys.k.b, 16, file, "k");
    hex_at(state->keys.opc.b, 16, file, "opc");
    hex_at(state->k_group.b, 16, file, "k_group");
    hex_at(amf.b, sizeof amf.b, file, "amf");
    state->bucket = (uint16_t)json_integer_value(json_object_get(file, "bucket"));
    state->active = state->next = imsi_of(text_at(file, "first_alias"));
    alias_derive_keys(&state->alias, &state->keys.k);
    assert_hex_at(state->alias.rand.b, 16, file, "k_rand");
    assert_hex_at(state->alias.token.b, 16, file, "k_token");

    assert_int_equal(json_array_size(steps), 10);
    for (size_t i = 0; i < json_array_size(steps); i++) {
        const json_t *step = json_array_get(steps, i);
        if (json_object_get(step, "salt"))
            check_making(step, state, amf);
        if (json_object_get(step, "rand")) {
            check_answering(step, &card);
            continue;
        }
        assert_true(card_reset(&card));
        assert_string_equal(imsi_format(state->active).text,
                            text_at(json_object_get(step, "card"), "identity"));
    }
    json_decref(file);
}

struct scene {
    struct network *network;
    struct home *home;
    struct subscriber *subscriber;
    struct card card;
};

static int set_up(void **state)
{
    static struct scene scene;
    scene.network = network_new("001019", 1);
    scene.home = &scene.network->home;
    scene.subscriber = add_subscriber(scene.home, imsi_of("001010000000001"), SCHEME_ALIAS);
    issue_card(&scene.card, scene.home, scene.subscriber);
    *state = &scene;
    return 0;
}

static int tear_down(void **state)
{
    network_free(((struct scene *)*state)->network);
    return 0;
}

static enum outcome register_at(struct home *home, struct imsi identity,
                                struct subscription *subscription)
{
    const struct registration registration = {identity, DOMAIN_MME, {1, 1}};
    return home_register(home, &registration, 0, subscription);
}

static void a_replaced_alias_ends_at_the_second_sweep_and_is_then_quarantined(void **state)
{
    struct scene *scene = *state;
    const struct state *stored = &scene->network->state;
    const struct imsi first = scene->card.state.active;
    struct subscription subscription;
    struct lease lease;
    assert_int_equal(authenticate(scene->home, &scene->card, 0), 1);
    assert_int_equal(register_at(scene->home, first, &subscription), OUTCOME_OK);
    assert_int_equal(authenticate(scene->home, &scene->card, 0), 1);

    pass_time(scene->home, SECONDS_PER_DAY);
    assert_ptr_equal(pool_holder(stored, first), scene->subscriber);
    assert_int_equal(stored->tables[TABLE_CANCELLATIONS].count, 0);
    pass_time(scene->home, SECONDS_PER_DAY);
    assert_null(pool_holder(stored, first));
    assert_int_equal(stored->tables[TABLE_CANCELLATIONS].count, 1);
    assert_int_equal(register_at(scene->home, first, &subscription), OUTCOME_TRY_LATER);
    pass_time(scene->home, INT64_C(6) * SECONDS_PER_DAY);
    assert_true(pool_lease(stored, first, &lease));
    pass_time(scene->home, SECONDS_PER_DAY);
    assert_false(pool_lease(stored, first, &lease));
    assert_int_equal(authenticate(scene->home, &scene->card, 0), 1);
}

static void only_a_presented_alias_registers_and_it_shows_nothing_stable(void **state)
{
    struct scene *scene = *state;
    struct subscription subscription;
    assert_int_equal(authenticate(scene->home, &scene->card, 0), 1);
    assert_int_equal(register_at(scene->home, scene->card.state.next, &subscription),
                     OUTCOME_TRY_LATER);
    assert_int_equal(register_at(scene->home, scene->subscriber->imsi, &subscription),
                     OUTCOME_UNKNOWN_USER);
    assert_int_equal(register_at(scene->home, scene->card.state.active, &subscription), OUTCOME_OK);
    assert_false(subscription.msisdn.packed || subscription.static_addresses);
    scene->subscriber->reveal = true;
    assert_int_equal(register_at(scene->home, scene->card.state.active, &subscription), OUTCOME_OK);
    assert_true(imsi_equal(subscription.msisdn, scene->subscriber->msisdn));
}

static void a_decoy_has_the_real_shape_costs_a_commit_and_changes_nothing(void **state)
{
    struct scene *scene = *state;
    struct buffer before = {0};
    struct buffer after = {0};
    scene->subscriber->amf = (struct amf){{0x12, 0x34}};
    scene->subscriber->keys.res_size = 4;
    const struct vector real = ask_vector(scene->home, scene->card.state.active, 0, NULL);
    snapshot(&before, &scene->network->state);
    scene->network->state.changes.size = 0;
    const struct vector decoy = ask_vector(scene->home, imsi_of("001019000000000"), 0, NULL);
    snapshot(&after, &scene->network->state);
    assert_memory_equal(decoy.challenge.autn.b + AUTN_AT_AMF, real.challenge.autn.b + AUTN_AT_AMF,
                        2);
    assert_int_equal(decoy.expected.res.size, real.expected.res.size);
    assert_true(span_equal(buffer_span(&before), buffer_span(&after)));
    assert_int_not_equal(scene->network->state.changes.size, 0);
    buffer_free(&before);
    buffer_free(&after);
}

static void at_its_limit_a_card_keeps_its_alias_until_the_next_day(void **state)
{
    struct scene *scene = *state;
    const struct card_state *card = &scene->card.state;
    scene->home->context.policy.draws_per_day = 3;
    for (unsigned attach = 1; attach <= 5; attach++) {
        assert_int_equal(authenticate(scene->home, &scene->card, 0), 1);
        assert_int_equal(imsi_equal(card->active, card->next), attach >= 3);
    }
    pass_time(scene->home, SECONDS_PER_DAY);
    assert_int_equal(authenticate(scene->home, &scene->card, 0), 1);
    assert_false(imsi_equal(card->active, card->next));
}

static void a_token_cannot_push_the_counter_to_its_end(void **state)
{
    struct scene *scene = *state;
    struct card_state forged = scene->card.state;
    struct resync resync = {0};
    forged.count = TOKEN_COUNT_LIMIT;
    token_make(&resync.auts, &forged, &resync.rand);
    ask_vector(scene->home, forged.active, 0, &resync);
    assert_int_equal(scene->subscriber->sqn.value, 0);
    forged.count--;
    token_make(&resync.auts, &forged, &resync.rand);
    ask_vector(scene->home, forged.active, 0, &resync);
    assert_int_equal(sqn_seq(scene->subscriber->sqn, IND_BITS), TOKEN_COUNT_LIMIT);
    assert_int_equal(authenticate(scene->home, &scene->card, 0), 1);
}

static void a_backup_from_before_the_card_was_issued_recovers_it(void **state)
{
    struct scene *scene = *state;
    struct state *stored = &scene->network->state;
    struct buffer backup = {0};
    struct card card;
    struct subscriber *late = add_subscriber(scene->home, imsi_of("001010000000002"), SCHEME_ALIAS);
    late->sqn.value = UINT64_C(0x16f3b3f71a04); /* a stock SIM's, too high for a token */
    snapshot(&backup, stored);
    issue_card(&card, scene->home, late);
    assert_int_equal(authenticate(scene->home, &card, 0), 1);

    state_clear(stored);
    assert_true(state_apply(stored, buffer_span(&backup)));
    home_ready_restored(scene->home, NULL, 0);
    assert_int_equal(authenticate(scene->home, &card, 0), 0);
    assert_true(card.state.wants_refresh);
    assert_int_equal(authenticate(scene->home, &card, 0), 1);
    buffer_free(&backup);
}

static bool fail_to_save(void *owner, const struct card_state *state)
{
    return !save_nowhere(owner, state);
}

static void a_card_that_cannot_store_answers_nothing(void **state)
{
    static const struct card_reply silence = {.verdict = CARD_STORAGE_FAILURE};
    struct scene *scene = *state;
    const struct vector vector = ask_vector(scene->home, scene->card.state.active, 0, NULL);
    struct card_reply reply;
    scene->card.save = fail_to_save;
    card_authenticate(&scene->card, &vector.challenge, &reply);
    assert_int_equal(reply.verdict, silence.verdict);
    assert_memory_equal(&reply.response, &silence.response, sizeof reply.response);
    assert_memory_equal(&reply.auts, &silence.auts, sizeof reply.auts);
    const struct imsi shown = scene->card.state.active;
    assert_false(card_reset(&scene->card));
    assert_true(imsi_equal(scene->card.state.active, shown));
    scene->card.save = save_nowhere;
    assert_int_equal(authenticate(scene->home, &scene->card, 0), 1);
}

#define SCENE(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_known_answers_hold),
        SCENE(a_replaced_alias_ends_at_the_second_sweep_and_is_then_quarantined),
        SCENE(only_a_presented_alias_registers_and_it_shows_nothing_stable),
        SCENE(a_decoy_has_the_real_shape_costs_a_commit_and_changes_nothing),
        SCENE(at_its_limit_a_card_keeps_its_alias_until_the_next_day),
        SCENE(a_token_cannot_push_the_counter_to_its_end),
        SCENE(a_backup_from_before_the_card_was_issued_recovers_it),
        SCENE(a_card_that_cannot_store_answers_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
