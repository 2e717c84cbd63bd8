#include "base/fuzzy.h"

#include <fec.h>

#include "base/crypto.h"
#include "base/memory.h"
#include "base/secret.h"

_Static_assert(FUZZY_HELPER_SIZE <= sizeof(struct finger_template), "the code is too long");

/* RS(255, 220) over GF(256), shortened to (51, 16): it corrects 17 bytes. */
static void *open_code(void)
{
    enum { SYMBOL_BITS = 8, POLYNOMIAL = 0x11d, FIRST_ROOT = 1, ROOT_STEP = 1, FULL_SIZE = 255 };
    return or_abort(init_rs_char(SYMBOL_BITS, POLYNOMIAL, FIRST_ROOT, ROOT_STEP,
                                 FUZZY_WORD_SIZE - FUZZY_SECRET_SIZE, FULL_SIZE - FUZZY_WORD_SIZE));
}

static void derive(struct finger_key *key, const uint8_t secret[FUZZY_SECRET_SIZE],
                   const struct fuzzy_helper *helper)
{
    hmac_sha256(key->b, (struct span){secret, FUZZY_SECRET_SIZE}, SPAN_OF(helper->b));
}

void fuzzy_enrol(struct finger_key *key, struct fuzzy_helper *helper,
                 const struct finger_template *reading, struct rng *rng)
{
    uint8_t word[FUZZY_WORD_SIZE];
    rng_fill(rng, word, FUZZY_SECRET_SIZE);
    void *code = open_code();
    encode_rs_char(code, word, word + FUZZY_SECRET_SIZE);
    free_rs_char(code);
    /* Whole copies in a row, so that a smudge on neighbouring bits spoils only one vote each. */
    for (size_t i = 0; i < FUZZY_HELPER_SIZE; i++)
        helper->b[i] = reading->b[i] ^ word[i % FUZZY_WORD_SIZE];
    derive(key, word, helper);
    wipe(word, sizeof word);
}

/* One byte of the word, each bit as most of its copies have it. */
static uint8_t vote(const struct fuzzy_helper *helper, const struct finger_template *reading,
                    size_t place)
{
    unsigned winners = 0;
    for (unsigned bit = 0; bit < 8; bit++) {
        unsigned ones = 0;
        for (size_t i = place; i < FUZZY_HELPER_SIZE; i += FUZZY_WORD_SIZE)
            ones += (unsigned)(helper->b[i] ^ reading->b[i]) >> bit & 1;
        winners |= (unsigned)(ones > FUZZY_COPIES / 2) << bit;
    }
    return (uint8_t)winners;
}

bool fuzzy_recover(struct finger_key *key, const struct fuzzy_helper *helper,
                   const struct finger_template *reading)
{
    uint8_t word[FUZZY_WORD_SIZE];
    for (size_t i = 0; i < FUZZY_WORD_SIZE; i++)
        word[i] = vote(helper, reading, i);
    void *code = open_code();
    const bool decoded = decode_rs_char(code, word, NULL, 0) >= 0;
    free_rs_char(code);
    if (decoded)
        derive(key, word, helper);
    wipe(word, sizeof word);
    return decoded;
}
