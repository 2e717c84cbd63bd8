#include "provision/tokens.h"

#include <ctype.h>
#include <stdio.h>

#include "base/address.h"
#include "base/reader.h"
#include "base/secret.h"
#include "base/text.h"

const char *const right_names[RIGHT_COUNT] = {"read", "provision", "resolve"};

bool token_name_check(const char *name, struct error *error)
{
    return (is_host_name(span_of_text(name), TOKEN_NAME_MAX) && isalnum((unsigned char)*name)) ||
           FAIL(error,
                "a token's name is up to %d letters, digits, '-', '_' and '.', and starts with a "
                "letter or a digit",
                TOKEN_NAME_MAX);
}

bool token_get(struct token *token, const struct texts *tokens, uint32_t number)
{
    struct reader in = reader_of(texts_get(tokens, number));
    const uint8_t format = read_u8(&in);
    *token = (struct token){.rights = read_u8(&in)};
    token->created = (int64_t)read_u64(&in);
    read_bytes(&in, token->hash, sizeof token->hash);
    if (format != TOKEN_FORMAT || in.overrun || in.left > TOKEN_NAME_MAX)
        return false;
    read_bytes(&in, (uint8_t *)token->name, in.left);
    return true;
}

/* 0 if there is none. */
static uint32_t number_named(const struct texts *tokens, const char *name)
{
    struct token token;
    for (uint32_t number = 1; number <= tokens->last; number++)
        if (token_get(&token, tokens, number) && strcmp(token.name, name) == 0)
            return number;
    return 0;
}

void token_hash(uint8_t hash[SHA256_SIZE], struct span secret)
{
    hash_parts(HASH_SHA256, hash, &secret, 1);
}

static void draw_secret(struct token_secret *secret)
{
    uint8_t random[32];
    system_random(random, sizeof random);
    snprintf(secret->text, sizeof secret->text, "akalias_%.64s",
             hex_of(random, sizeof random).text);
    wipe(random, sizeof random);
}

bool token_add(struct state *state, struct token *token, struct token_secret *secret,
               struct error *error)
{
    const struct texts *tokens = &state->texts[TEXT_TOKEN];
    struct buffer stored = {0};
    uint32_t number = 1;
    while (texts_get(tokens, number).size > 0)
        number++;
    if (number_named(tokens, token->name))
        return FAIL(error, "there is already a token named %s", token->name);
    if (number > MAX_TOKENS)
        return FAIL(error, "the limit is %d tokens", MAX_TOKENS);
    draw_secret(secret);
    token_hash(token->hash, span_of_text(secret->text));
    write_be(&stored, 1, TOKEN_FORMAT);
    write_be(&stored, 1, token->rights);
    write_be(&stored, 8, (uint64_t)token->created);
    write_bytes(&stored, token->hash, sizeof token->hash);
    write_span(&stored, span_of_text(token->name));
    state_put_text(state, TEXT_TOKEN, number, buffer_span(&stored));
    buffer_free(&stored);
    return true;
}

bool token_remove(struct state *state, const char *name, struct error *error)
{
    const uint32_t number = number_named(&state->texts[TEXT_TOKEN], name);
    if (number)
        state_put_text(state, TEXT_TOKEN, number, span_of_text(""));
    return number || FAIL(error, "there is no token named %s", name);
}

bool token_find(struct token *token, const struct texts *tokens, const uint8_t hash[SHA256_SIZE])
{
    uint64_t found = 0;
    for (uint32_t number = 1; number <= tokens->last; number++)
        if (token_get(token, tokens, number))
            found = mask_select(mask_if_equal(token->hash, hash, SHA256_SIZE), number, found);
    return token_get(token, tokens, (uint32_t)declassify(found));
}
