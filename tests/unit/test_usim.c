/* The card's commands, through the firmware's interface. */
#include "terminal.h"

#include "scheme/pool.h"

#define PIN_1234 "31323334ffffffff"
#define PIN_9999 "39393939ffffffff"
#define PUK "3132333435363738"
#define SIXTEEN "00112233445566778899aabbccddeeff"
#define RESET NULL, NULL

struct line {
    const char *command;
    const char *response;
};

static void play(struct terminal *terminal, const struct line *script, size_t count)
{
    for (const struct line *line = script; line < script + count; line++) {
        if (!line->command) {
            assert_true(akalias_card_reset(&terminal->card, &terminal->storage));
            continue;
        }
        const struct long_hex response = send_hex(terminal, line->command);
        if (strcmp(response.text, line->response) != 0)
            fail_msg("line %td, %s: %s, not %s", line - script + 1, line->command, response.text,
                     line->response);
    }
}

static void play_on_new_card(const char *pin, const struct line *script, size_t count)
{
    struct terminal *terminal = terminal_new(SCHEME_PLAIN, pin);
    play(terminal, script, count);
    terminal_free(terminal);
}

TEST(the_atr_has_the_right_checksum)
{
    uint8_t sum = 0;
    for (size_t i = 1; i < AKALIAS_ATR_SIZE; i++)
        sum ^= akalias_card_atr[i];
    assert_int_equal(sum, 0);
}

TEST(files_are_selected_read_and_updated)
{
    static const struct line script[] = {
        {"00a40004023f00", "611d"},
        {"00c00000ff", "6c1d"},
        {"00c0000002", "621b611b"},
        {"00c000001b", "8202782183023f00a5038001718a01058c0100c6069001008301019000"},
        {"00a4080c047fff6f07", "6a82"},
        {"00a4000c022f00", "9000"},
        {"00b20104ff", "6c1a"},
        {"00b201041a", "61184f10a0000000871002ffffffff890000000050045553494d9000"},
        {"00b202041a", "6a83"},
        {"00b200021a", "61184f10a0000000871002ffffffff890000000050045553494d9000"},
        {"00b200021a", "6a83"},
        {SELECT_USIM, "9000"},
        {"80f2000112", "8410a0000000871002ffffffff89000000009000"},
        {"00a40804047fff6f0700", "6119"},
        {"00c0000019", "62178202412183026f078a01058c0303ff10800200098801389000"},
        {"00b0000000", "6c09"},
        {"00b0000009", "0801101021436587f99000"},
        {"00b0000702", "87f99000"},
        {"00d600000101", "6982"},
        {"00b0830004", "000000029000"},
        {"00d68b0204cafecafe", "9000"},
        {RESET},
        {"00a4080c047f206f07", "9000"},
        {"00b0000002", "08019000"},
        {SELECT_USIM, "9000"},
        {"00b08b000b", "ffffcafecafeff0000ff019000"},
        {"00a4030c", "9000"},
        {"00a4044c07a0000000871002", "9000"},
        {"00a4000c027fff", "6a82"},
    };
    play_on_new_card(NULL, script, COUNT_OF(script));
}

TEST(a_malformed_command_gets_its_status_word)
{
    static const struct line script[] = {
        {"", "6700"},
        {"00a400", "6700"},
        {"00a40004023f", "6700"},
        {"00a40004023f00aabb", "6700"},
        {"00a40004013f", "6700"},
        {"00a40504023f00", "6a86"},
        {"00a40001023f00", "6a86"},
        {"00a40004021234", "6a82"},
        {"00a4040407a0000000871004", "6a82"},
        {"a0a40000023f00", "6e00"},
        {"80a40004023f00", "6e00"},
        {"01a40004023f00", "6881"},
        {"0ca40004023f00", "6882"},
        {"00fe000000", "6d00"},
        {"00c0000010", "6985"},
        {"8012000000", "6985"},
        {"00b0000001", "6986"},
        {"008800812210" SIXTEEN "10" SIXTEEN, "6985"},
        {SELECT_USIM, "9000"},
        {"008800812210" SIXTEEN "10" SIXTEEN, "9862"},
        {"008800801110" SIXTEEN, "9864"},
        {"008800811110" SIXTEEN, "6700"},
        {"00880081220f" SIXTEEN "11" SIXTEEN, "6700"},
        {"008801812210" SIXTEEN "10" SIXTEEN, "6a86"},
        {"00b09f0001", "6a82"},
        {"00b0870901", "6b00"},
        {"00b2010409", "6981"},
        {"00b000000100", "6700"},
        {"00d68b0a020000", "6700"},
        {"00dc01c40100", "6700"},
        {"0020008108" PIN_1234, "6a88"},
        {"002000010431323334", "6700"},
    };
    play_on_new_card(NULL, script, COUNT_OF(script));
}

TEST(the_pin_guards_blocks_and_is_unblocked)
{
    static const struct line script[] = {
        {SELECT_USIM, "9000"},
        {"00b0870009", "6982"},
        {"008800812210" SIXTEEN "10" SIXTEEN, "6982"},
        {"00b0830004", "000000029000"},
        {"0020000108" PIN_9999, "63c2"},
        {"0020000108" PIN_1234, "9000"},
        {"0020000100", "63c3"},
        {"00b0870001", "089000"},
        {"0024000110" PIN_1234 "3939ffffffffffff", "6a80"},
        {"0024000110" PIN_1234 PIN_9999, "9000"},
        {RESET},
        {"0020000108" PIN_1234, "63c2"},
        {RESET},
        {"0026000108" PIN_1234, "63c1"},
        {"0020000108" PIN_1234, "63c0"},
        {"0020000108" PIN_9999, "6983"},
        {"002c000110" PIN_9999 PIN_1234, "63c9"},
        {"002c000110" PUK PIN_1234, "9000"},
        {"002c000100", "63ca"},
        {"0028000108" PIN_1234, "6985"},
        {"0026000108" PIN_1234, "9000"},
        {RESET},
        {SELECT_USIM, "9000"},
        {"00b0870001", "089000"},
        {"0020000108" PIN_1234, "6984"},
        {"0028000108" PIN_1234, "9000"},
        {RESET},
        {SELECT_USIM, "9000"},
        {"00b0870001", "6982"},
    };
    play_on_new_card("1234", script, COUNT_OF(script));
}

TEST(a_new_alias_comes_only_at_a_reset_and_without_the_old_ones_traces)
{
    struct terminal *terminal = terminal_new(SCHEME_ALIAS, NULL);
    const struct imsi first = read_identity(terminal);
    const struct vector vector = ask_vector(&terminal->network->home, first, 0, NULL);
    const struct long_hex blank = send_hex(terminal, "00b09e0012");
    struct card_reply reply;
    assert_string_equal(send_hex(terminal, "00d69e00040bf600f1").text, "9000");
    assert_true(akalias_card_reset(&terminal->card, &terminal->storage));
    assert_int_equal(read_identity(terminal).packed, first.packed);
    assert_int_equal(present_challenge(terminal, &vector.challenge, &reply), 0x9000);
    assert_true(reply_matches(&reply, &vector));
    assert_int_equal(read_identity(terminal).packed, first.packed);
    assert_string_equal(send_hex(terminal, "00b09e0004").text, "0bf600f19000");

    for (unsigned resets = 0; resets < 2; resets++) {
        assert_true(akalias_card_reset(&terminal->card, &terminal->storage));
        assert_int_not_equal(read_identity(terminal).packed, first.packed);
        assert_string_equal(send_hex(terminal, "00b09e0012").text, blank.text);
    }
    terminal_free(terminal);
}

TEST(after_a_move_it_asks_for_a_refresh_until_it_gets_one)
{
    static const struct line script[] = {
        {"80120000ff", "6c0b"},
        {"801200000b", "d0098103010104820281829000"},
        {"801400000d81030101048202828183022001", "9000"},
        {"80f2000c", "910b"},
        {"801200000b", "d0098103010104820281829000"},
        {RESET},
        {"8010000003ffffff", "9000"},
    };
    struct terminal *terminal = terminal_new(SCHEME_ALIAS, NULL);
    struct home *home = &terminal->network->home;
    const struct imsi lost = read_identity(terminal);
    struct card_reply reply;
    pool_end(&home->context, lost);
    assert_string_equal(send_hex(terminal, "8010000003ffffff").text, "9000");
    struct vector vector = ask_vector(home, lost, 0, NULL);
    assert_int_equal(present_challenge(terminal, &vector.challenge, &reply), 0x9000);
    vector = ask_vector(home, lost, 0, &(struct resync){vector.challenge.rand, reply.auts});
    assert_int_equal(present_challenge(terminal, &vector.challenge, &reply), 0x910b);
    play(terminal, script, COUNT_OF(script));
    assert_non_null(pool_holder(&terminal->network->state, read_identity(terminal)));
    terminal_free(terminal);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_atr_has_the_right_checksum),
        cmocka_unit_test(files_are_selected_read_and_updated),
        cmocka_unit_test(a_malformed_command_gets_its_status_word),
        cmocka_unit_test(the_pin_guards_blocks_and_is_unblocked),
        cmocka_unit_test(a_new_alias_comes_only_at_a_reset_and_without_the_old_ones_traces),
        cmocka_unit_test(after_a_move_it_asks_for_a_refresh_until_it_gets_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
