/* The admin API's bearer tokens. The state has only their hashes. */
#ifndef AKALIAS_PROVISION_TOKENS_H
#define AKALIAS_PROVISION_TOKENS_H

#include "base/crypto.h"
#include "base/error.h"
#include "state/state.h"

enum { TOKEN_FORMAT = 1, TOKEN_NAME_MAX = 63, MAX_TOKENS = 256 };

/* None includes another. The numbers are stored, as the places of bits. */
enum right { RIGHT_READ = 0, RIGHT_PROVISION = 1, RIGHT_RESOLVE = 2, RIGHT_COUNT };

extern const char *const right_names[RIGHT_COUNT];

struct token {
    char name[TOKEN_NAME_MAX + 1];
    unsigned rights;
    int64_t created;
    uint8_t hash[SHA256_SIZE];
};

static inline bool token_has(const struct token *token, enum right right)
{
    return token->rights >> right & 1;
}

struct token_secret {
    char text[80];
};

bool token_name_check(const char *name, struct error *error);

/* `token` comes with all but its hash. */
bool token_add(struct state *state, struct token *token, struct token_secret *secret,
               struct error *error);
bool token_remove(struct state *state, const char *name, struct error *error);

/* Numbers run from 1 to the list's `last`. False if that one was removed. */
bool token_get(struct token *token, const struct texts *tokens, uint32_t number);

/* 256 random bits need no slow hash. */
void token_hash(uint8_t hash[SHA256_SIZE], struct span secret);

/* Compares with every token, each in constant time. */
bool token_find(struct token *token, const struct texts *tokens, const uint8_t hash[SHA256_SIZE]);

#endif
