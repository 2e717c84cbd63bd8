/* The power fails at each erase and each write of a card's day, in each way that it can tear. */
#include "terminal.h"

#include "scheme/pool.h"

#define VERIFY "002000010831323334ffffffff"
#define WRONG_PIN "002000010839393939ffffffff"
#define NO_TRACE "ffffffff9000"

struct day {
    struct terminal *terminal;
    uint64_t tokens[8];
    size_t token_count;
    struct imsi marked; /* the identity under which the terminal stored its GUTI */
};

/* Always the same challenge, so that only the count keeps two tokens apart. */
static void probe(struct day *day)
{
    static const struct challenge junk;
    struct card_reply reply;
    present_challenge(day->terminal, &junk, &reply);
    if (reply.verdict != CARD_SYNC_FAILURE)
        return;
    const uint64_t token = load_be(reply.auts.b, 8);
    for (size_t i = 0; i < day->token_count; i++)
        assert_int_not_equal(day->tokens[i], token);
    day->tokens[day->token_count++] = token;
}

static struct imsi switch_on(struct day *day)
{
    struct terminal *terminal = day->terminal;
    if (!akalias_card_reset(&terminal->card, &terminal->storage))
        return (struct imsi){0};
    send_hex(terminal, VERIFY);
    const struct imsi identity = read_identity(terminal);
    if (identity.packed && !imsi_equal(identity, day->marked))
        assert_string_equal(send_hex(terminal, "00b09e0004").text, NO_TRACE);
    return has_power(terminal) ? identity : (struct imsi){0};
}

static bool attach(struct day *day, struct imsi identity)
{
    struct home *home = &day->terminal->network->home;
    struct card_reply reply;
    if (!identity.packed)
        return false;
    struct vector vector = ask_vector(home, identity, 0, NULL);
    present_challenge(day->terminal, &vector.challenge, &reply);
    if (reply.verdict == CARD_SYNC_FAILURE) {
        vector = ask_vector(home, identity, 0, &(struct resync){vector.challenge.rand, reply.auts});
        present_challenge(day->terminal, &vector.challenge, &reply);
    }
    return reply_matches(&reply, &vector);
}

/* An attach, a stored GUTI, two probes, a switch, and a recovery. */
static void live(struct day *day, enum scheme_id scheme)
{
    struct imsi identity = switch_on(day);
    attach(day, identity);
    day->marked = identity;
    send_hex(day->terminal, "00d69e00040bf600f1");
    probe(day);
    probe(day);
    identity = has_power(day->terminal) ? switch_on(day) : (struct imsi){0};
    if (identity.packed && scheme == SCHEME_ALIAS) {
        struct home *home = &day->terminal->network->home;
        pool_end(&home->context, identity);
        state_slot(home->context.state, 0)->holds.next.packed = 0;
    }
    attach(day, identity);
}

/* Returns whether the day was long enough to meet the cut. */
static bool survives(enum scheme_id scheme, unsigned cut, enum tear tear)
{
    struct day day = {.terminal = terminal_new(scheme, "1234")};
    struct flash *flash = &day.terminal->flash;
    flash->operations = 0;
    flash->cut_at = cut;
    flash->tear = tear;
    live(&day, scheme);
    const bool was_cut = !has_power(day.terminal);
    flash->cut_at = 0;

    const struct imsi identity = switch_on(&day);
    assert_true(identity.packed);
    probe(&day);
    assert_true(attach(&day, identity) || attach(&day, switch_on(&day)));
    terminal_free(day.terminal);
    return was_cut;
}

TEST(the_card_still_attaches_and_repeats_no_token)
{
    for (enum scheme_id scheme = SCHEME_PLAIN; scheme <= SCHEME_ALIAS; scheme++) {
        for (enum tear tear = 0; tear < TEAR_COUNT; tear++) {
            unsigned cut = 1;
            while (survives(scheme, cut, tear))
                cut++;
            print_message("%s, tear %d: %u cut points\n", scheme_get(scheme)->name, tear, cut - 1);
            assert_true(cut > 400);
        }
    }
}

/* Until the try is paid for, the right PIN and a wrong one must look the same. */
TEST(a_cut_earns_no_free_guess_at_the_pin)
{
    for (unsigned cut = 1; cut < 100; cut++) {
        struct terminal *right = terminal_new(SCHEME_PLAIN, "1234");
        struct terminal *wrong = terminal_new(SCHEME_PLAIN, "1234");
        right->flash.cut_at = wrong->flash.cut_at = right->flash.operations + cut;
        const bool told_apart =
            strcmp(send_hex(right, VERIFY).text, send_hex(wrong, WRONG_PIN).text) != 0 ||
            right->flash.operations != wrong->flash.operations;
        assert_true(akalias_card_reset(&wrong->card, &wrong->storage));
        assert_string_equal(send_hex(wrong, "0020000100").text, told_apart ? "63c2" : "63c3");
        terminal_free(right);
        terminal_free(wrong);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_card_still_attaches_and_repeats_no_token),
        cmocka_unit_test(a_cut_earns_no_free_guess_at_the_pin),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
