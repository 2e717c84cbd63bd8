/* The half of a scheme that runs in the home network. */
#ifndef AKALIAS_SCHEME_SCHEME_H
#define AKALIAS_SCHEME_SCHEME_H

#include "base/rng.h"
#include "scheme/card_half.h"
#include "state/state.h"

enum { MAX_VECTORS = 32, SCHEME_LIST_MAX = 32 };

/* Times are in seconds. */
struct pool_policy {
    uint32_t sweep_interval;
    uint32_t quarantine;
    uint32_t draws_per_day;
    uint32_t bucket_size;
    uint32_t dmsi_rics;     /* m, up to SCHEME_LIST_MAX */
    uint32_t hmsi_vectors;  /* N, the same */
    uint32_t vmsi_key_bits; /* 0 but in the lab, which shortens the key to search it */
};

struct tallies {
    uint64_t pool_requests;
    uint64_t decoys;
    uint64_t rotations;
    uint64_t recoveries; /* tokens whose maker was found */
    uint64_t moves;
    uint64_t refused_draws;
    uint64_t refused_searches;
};

struct scheme_context {
    struct state *state;
    struct rng *rng;
    struct pool_policy policy;
    int64_t now;
    struct tallies tallies;
    struct imsi next_try; /* pool_draw's: drawn early, so that its place is in the cache by then */
    /* Whether the peer that asks may have so many subscribers searched. NULL allows any. */
    bool (*may_search)(void *gate, size_t candidates);
    void *gate;
};

struct auth_request {
    struct imsi identity;
    unsigned count; /* 1 to MAX_VECTORS */
    unsigned ind;
    bool separation; /* the AMF bit: set for EPS, 5G and EAP-AKA' */
    bool revealed;   /* the identity is an IMSI that we have worked out, not one that was sent */
    bool has_resync;
    struct resync resync;
};

struct auth_answer {
    struct vector *vectors; /* the caller's, with room for the count requested */
    unsigned count;
};

enum challenge_result {
    CHALLENGE_MADE,
    CHALLENGE_DECOY,
    CHALLENGE_BAD_AUTS,
    CHALLENGE_NO_SQN,
    CHALLENGE_NEEDS_IDENTITY
};

/* What a card says that it is: digits, or something longer that only EAP can carry. */
struct identity_text {
    char text[48];
};

struct scheme {
    const char *name;
    /* If set, the scheme is served only where the operator allows unsafe ones. */
    const char *weakness;
    /* Its cards show pseudonyms from the pool, never the IMSI, and are issued once. */
    bool uses_pool;
    bool uses_buckets;
    /* If set, the highest SQN that the operator may give an issued card. */
    uint64_t max_sqn;

    /* NULL if no interface can carry the scheme. */
    enum challenge_result (*challenge)(struct scheme_context *context,
                                       struct subscriber *subscriber,
                                       const struct auth_request *request,
                                       struct auth_answer *answer);

    /* The rest may be NULL. */

    /* Adds the scheme's own part to a new card. */
    void (*issue)(struct scheme_context *context, struct subscriber *subscriber,
                  struct card_state *card);

    /* Finds who made the request's AUTS, whoever holds its identity. `holder` may be NULL. */
    struct subscriber *(*recover)(struct scheme_context *context, struct subscriber *holder,
                                  const struct auth_request *request);

    /* The subscriber comes from a backup; its card may have seen `steps` more challenges. */
    void (*restored)(struct scheme_context *context, struct subscriber *subscriber, uint64_t steps);

    /* The keys that its cards are given beside K. */
    void (*derive)(struct alias_keys *keys, const struct key_k *k);

    /* Both or neither: an identity that is not in the shape of an IMSI. Each may change its state.
     */
    struct identity_text (*conceal)(struct card_state *card, struct plmn home, struct rng *rng);
    struct subscriber *(*reveal)(struct scheme_context *context, const char *identity);
    size_t identity_min; /* its length */
    size_t identity_max;

    /* Drops what it keeps in words.h. */
    void (*forget)(struct state *state, const struct subscriber *subscriber);
};

#define SCHEME(number, constant, name) extern const struct scheme name##_home;
#include "scheme/schemes.def"
#undef SCHEME

const struct scheme *scheme_get(enum scheme_id id);
bool scheme_find(enum scheme_id *id, const char *name);

/* "plain, alias, ...", for messages. */
const char *scheme_names(void);

static inline const struct scheme *scheme_of(const struct subscriber *subscriber)
{
    return scheme_get((enum scheme_id)subscriber->scheme);
}

/* If the scheme conceals, the card must be saved before this leaves it. */
struct identity_text scheme_identity(struct card_state *card, struct plmn home, struct rng *rng);

/* What the scheme derives from K, which is done when it is first needed. */
const struct alias_keys *scheme_keys(struct subscriber *subscriber);

/* From now on, before it is needed, or a search's time would tell that it is a bucket's first. */
void scheme_derive_keys_early(struct state *state);

/* Every pseudonym gets the same AMF and length of RES, or they would be a label. */
struct credentials pseudonym_credentials(const struct subscriber *subscriber);
struct amf pseudonym_amf(const struct auth_request *request);

#endif
