/*
 * The one service under every interface. It works on the state in memory, so whoever calls it
 * commits the store before passing an answer on.
 */
#ifndef AKALIAS_HOME_HOME_H
#define AKALIAS_HOME_HOME_H

#include "config/config.h"

enum { PARSED_PROFILES = 64 };

/* An imported profile, kept so that it need not be parsed for every attach. */
struct parsed_profile {
    uint32_t number;
    uint64_t epoch;
    struct profile profile;
};

struct home {
    struct scheme_context context; /* the caller keeps `now` current */
    const struct config *config;

    struct parsed_profile *parsed;
    struct config reread; /* for profiles that were added while serving */
    int64_t reread_at;

    char refusal[256];

    uint32_t sweep_shard;
    int64_t sweep_began;
    uint32_t outbox_shard;
    struct tallies reported;
    int64_t reported_at;
};

void home_open(struct home *home, const struct config *config, struct state *state,
               struct rng *rng);
void home_close(struct home *home);

/* Each interface turns these into its own codes. */
enum outcome {
    OUTCOME_OK,
    OUTCOME_UNKNOWN_USER, /* final for a phone, so never said inside the pool */
    OUTCOME_BARRED,
    OUTCOME_ACCESS_NOT_ALLOWED,
    OUTCOME_BAD_AUTS,
    OUTCOME_NO_SQN,
    OUTCOME_UNSAFE_SCHEME,
    OUTCOME_NEEDS_IDENTITY, /* a pseudonym will not do any longer */
    OUTCOME_NOT_SERVING,    /* another node serves this identity */
    OUTCOME_TRY_LATER,
};

/* A few words, for logs and for peers. */
const char *outcome_text(enum outcome outcome);

/* The same, but for an unsafe scheme it is the weakness of the last one that was refused. */
const char *home_explain(const struct home *home, enum outcome outcome);

/* The IMSI behind an identity that a scheme has concealed. Ask for it with `revealed` set. */
enum outcome home_reveal(struct home *home, const char *identity, struct imsi *imsi);

enum outcome home_authenticate(struct home *home, const struct auth_request *request,
                               struct auth_answer *answer);

/* Whether the answer must wait for config.token_delay_ms, counted from the request's arrival. */
bool home_must_delay(const struct home *home, const struct auth_request *request);

/* Whose identity this is, towards a serving network that has had a vector for it. */
enum outcome home_identify(struct home *home, struct imsi identity, bool revealed,
                           struct subscriber **subscriber);

/* NULL if the subscriber names a profile that the configuration lacks. Holds until the next call.
 */
const struct profile *home_profile(struct home *home, const struct subscriber *subscriber);

#endif
