/* Requests that must not be told apart by their delay cost the same, counted in primitives. */
#include "support.h"

#include "base/memory.h"
#include "base/primitives.h"
#include "scheme/alias/keys.h"
#include "scheme/alias/wire.h"

/* So bucket 2 has one card, and bucket 3 none. */
enum { BUCKET_SIZE = 4, CARDS = 9 };

static struct work {
    size_t aes_keys;
    size_t aes_blocks;
    size_t permutations;
    size_t derivations;
    size_t charged;
    size_t journal_bytes;
} work;

#define WRAP(name, real, counting) \
    __typeof__(name)(real) __asm__("__real_" #name), (counting) __asm__("__wrap_" #name)
WRAP(akalias_aes_load_key, real_load_key, count_load_key);
WRAP(akalias_aes_encrypt, real_encrypt, count_encrypt);
WRAP(akalias_shake256_block, real_shake, count_shake);
WRAP(alias_derive_keys, real_derive, count_derive);

void count_load_key(const uint8_t key[16])
{
    work.aes_keys++;
    real_load_key(key);
}

void count_encrypt(uint8_t *blocks, size_t count)
{
    work.aes_blocks += count;
    real_encrypt(blocks, count);
}

void count_shake(uint8_t out[136], unsigned block, const uint8_t *data, size_t size)
{
    work.permutations += block;
    real_shake(out, block, data, size);
}

void count_derive(struct alias_keys *keys, const struct key_k *k)
{
    work.derivations++;
    real_derive(keys, k);
}

struct scene {
    struct network *network;
    struct home *home;
    struct subscriber *subscribers[CARDS];
    struct card cards[CARDS];
    bool over_the_limit;
};

static bool may_search(void *gate, size_t candidates)
{
    work.charged += candidates;
    return !((struct scene *)gate)->over_the_limit;
}

static int set_up(void **state)
{
    struct scene *scene = *state = allocate(1, sizeof *scene);
    scene->network = network_new("001019", 1);
    scene->home = &scene->network->home;
    scene->home->context.policy.bucket_size = BUCKET_SIZE;
    scene->home->context.may_search = may_search;
    scene->home->context.gate = scene;
    scheme_derive_keys_early(&scene->network->state);
    for (size_t i = 0; i < CARDS; i++) {
        const struct imsi imsi = imsi_complete(imsi_of("001010"), i);
        scene->subscribers[i] = add_subscriber(scene->home, imsi, SCHEME_ALIAS);
        issue_card(&scene->cards[i], scene->home, scene->subscribers[i]);
        assert_int_equal(scene->subscribers[i]->bucket, i / BUCKET_SIZE);
    }
    return 0;
}

static int tear_down(void **state)
{
    network_free(((struct scene *)*state)->network);
    free(*state);
    return 0;
}

static struct work work_of(struct scene *scene, struct auth_request request, enum outcome expected)
{
    struct vector vector;
    scene->network->state.changes.size = 0;
    work = (struct work){0};
    assert_int_equal(home_authenticate(scene->home, &request, &(struct auth_answer){&vector, 0}),
                     expected);
    /* A token may raise the counter or draw an alias, which is a few bytes beside its search. */
    work.journal_bytes = request.has_resync ? 0 : scene->network->state.changes.size;
    return work;
}

static void assert_same(struct work one, struct work other)
{
    assert_memory_equal(&one, &other, sizeof one);
}

static struct auth_request asking_for(struct imsi identity)
{
    return (struct auth_request){.identity = identity, .count = 1};
}

/* With `lost`, under an alias that nobody holds. */
static struct auth_request token_of(const struct card *card, bool lost, uint16_t flipped_bits)
{
    struct card_state maker = card->state;
    maker.active = lost ? imsi_of("001019000000000") : maker.active;
    maker.bucket ^= flipped_bits;
    struct auth_request request = asking_for(maker.active);
    request.has_resync = true;
    token_make(&request.resync.auts, &maker, &request.resync.rand);
    return request;
}

static void every_token_costs_the_same_whoever_made_it(void **state)
{
    struct scene *scene = *state;
    struct edit edit = {.home = scene->home};
    struct subscriber leaver = *scene->subscribers[1];
    leaver.scheme = SCHEME_PLAIN; /* it stays in its bucket */
    assert_works(edit_save(&edit, &leaver, error));
    edit_finish(&edit);
    const struct work first = work_of(scene, token_of(&scene->cards[0], false, 0), OUTCOME_OK);
    assert_int_equal(first.charged, BUCKET_SIZE);
    assert_int_equal(first.derivations, 0);
    for (size_t i = 0; i < CARDS; i++)
        for (uint16_t bits = 0; bits < 4; bits++) {
            assert_same(first, work_of(scene, token_of(&scene->cards[i], false, bits), OUTCOME_OK));
            assert_same(first, work_of(scene, token_of(&scene->cards[i], true, bits), OUTCOME_OK));
        }
    assert_int_equal(scene->home->context.tallies.recoveries, 1 + 2 * (CARDS - 1));
}

static void keys_are_derived_before_a_search_needs_them_also_after_a_reload(void **state)
{
    struct scene *scene = *state;
    struct buffer stored = {0};
    snapshot(&stored, &scene->network->state);
    state_clear(&scene->network->state);
    assert_true(state_apply(&scene->network->state, buffer_span(&stored)));
    for (uint32_t slot = 0; slot < CARDS; slot++)
        assert_true(state_slot(&scene->network->state, slot)->has_derived);
    buffer_free(&stored);
}

static void junk_that_no_card_could_have_made_is_not_searched_for(void **state)
{
    struct scene *scene = *state;
    scene->over_the_limit = true;
    for (size_t i = 0; i < CARDS; i++)
        assert_int_equal(work_of(scene, token_of(&scene->cards[i], true, 4), OUTCOME_OK).charged,
                         0);
}

static void over_the_limit_only_the_holder_is_served_and_flipped_bits_tell_nothing(void **state)
{
    struct scene *scene = *state;
    scene->over_the_limit = true;
    const struct work first =
        work_of(scene, token_of(&scene->cards[0], true, 0), OUTCOME_TRY_LATER);
    for (size_t i = 0; i < CARDS; i++) {
        const struct card *card = &scene->cards[i];
        work_of(scene, token_of(card, false, 0), OUTCOME_OK);
        for (uint16_t bits = 1; bits < 4; bits++) {
            assert_same(first, work_of(scene, token_of(card, false, bits), OUTCOME_TRY_LATER));
            assert_same(first, work_of(scene, token_of(card, true, bits), OUTCOME_TRY_LATER));
        }
    }
    assert_int_equal(scene->home->context.tallies.recoveries, CARDS);
}

static void assert_aliases_cost_as_a_decoy(struct scene *scene, size_t permutations)
{
    const struct work decoy = work_of(scene, asking_for(imsi_of("001019000000000")), OUTCOME_OK);
    assert_int_equal(decoy.permutations, permutations);
    for (size_t i = 0; i < CARDS; i++) {
        const struct auth_request request = asking_for(scene->cards[i].state.active);
        work_of(scene, request, OUTCOME_OK); /* its first use draws the next */
        assert_same(decoy, work_of(scene, request, OUTCOME_OK));
    }
}

static void an_alias_costs_as_a_decoy_whatever_the_algorithms(void **state)
{
    struct scene *scene = *state;
    assert_aliases_cost_as_a_decoy(scene, 0);
    for (uint8_t iterations = 1; iterations <= 3; iterations += 2) {
        struct subscriber changed = *scene->subscribers[iterations];
        changed.keys.algorithm = ALGORITHM_TUAK;
        changed.keys.iterations = iterations;
        state_put_subscriber(&scene->network->state, &changed);
        assert_aliases_cost_as_a_decoy(scene, (size_t)2 * iterations);
    }
}

#define SCENE(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCENE(every_token_costs_the_same_whoever_made_it),
        SCENE(keys_are_derived_before_a_search_needs_them_also_after_a_reload),
        SCENE(junk_that_no_card_could_have_made_is_not_searched_for),
        SCENE(over_the_limit_only_the_holder_is_served_and_flipped_bits_tell_nothing),
        SCENE(an_alias_costs_as_a_decoy_whatever_the_algorithms),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
