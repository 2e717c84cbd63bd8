/* What the unit tests share. */
#ifndef AKALIAS_TESTS_SUPPORT_H
#define AKALIAS_TESTS_SUPPORT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <jansson.h>

#include "card/core.h"
#include "home/edit.h"

#define TEST(name) static void name(void **unused __attribute__((unused)))

/* Fails with the message of `error` unless the call succeeds. */
#define assert_works(call)                          \
    do {                                            \
        struct error failure = {""};                \
        struct error *error = &failure;             \
        if (!(call))                                \
            fail_msg("%s: %s", #call, error->text); \
    } while (0)

enum { SOME_TIME = 1800000000 };

json_t *load_vectors(const char *name);
const char *text_at(const json_t *object, const char *name);

/* Returns the number of bytes. */
size_t hex_at(uint8_t *bytes, size_t capacity, const json_t *object, const char *name);
uint64_t hex_number_at(const json_t *object, const char *name);
void assert_hex_at(const uint8_t *bytes, size_t size, const json_t *object, const char *name);

struct imsi imsi_of(const char *digits);

/* A new data directory, in memory if there is room, to spare the syncs. Removing one frees its
 * name. */
char *scratch_site(void);
void scratch_remove(char *directory);

/* A home network in memory, with seeded randomness. */
struct network {
    struct config config;
    struct state state;
    struct rng rng;
    struct home home;
};

struct network *network_new(const char *pool, uint64_t seed);
void network_free(struct network *network);

/* With random keys and an MSISDN. */
struct subscriber *add_subscriber(struct home *home, struct imsi imsi, enum scheme_id scheme);

/* A card whose storage never fails. */
void issue_card(struct card *card, struct home *home, const struct subscriber *subscriber);
bool save_nowhere(void *owner, const struct card_state *state);

/* One vector, which must be granted. `resync` may be NULL. */
struct vector ask_vector(struct home *home, struct imsi identity, unsigned ind,
                         const struct resync *resync);

bool reply_matches(const struct card_reply *reply, const struct vector *vector);

/* Resets the card and authenticates it. Returns the rounds that it took, or 0 if it failed. */
unsigned authenticate(struct home *home, struct card *card, unsigned ind);

void pass_time(struct home *home, int64_t seconds);

/* Records that rebuild the whole state. */
void snapshot(struct buffer *out, struct state *state);

#endif
