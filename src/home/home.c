#include "home/home.h"

#include "base/log.h"
#include "base/memory.h"
#include "scheme/decoy.h"
#include "scheme/pool.h"

void home_open(struct home *home, const struct config *config, struct state *state, struct rng *rng)
{
    *home = (struct home){.context = {.state = state, .rng = rng, .policy = config->policy},
                          .config = config};
}

void home_close(struct home *home)
{
    free(home->parsed);
    config_free(&home->reread);
    *home = (struct home){0};
}

const char *outcome_text(enum outcome outcome)
{
    static const char *const texts[] = {
        [OUTCOME_OK] = "success",
        [OUTCOME_UNKNOWN_USER] = "unknown subscriber",
        [OUTCOME_BARRED] = "the subscriber is barred",
        [OUTCOME_ACCESS_NOT_ALLOWED] = "the profile forbids this kind of access",
        [OUTCOME_BAD_AUTS] = "AUTS does not verify",
        [OUTCOME_NO_SQN] = "the sequence numbers are used up",
        [OUTCOME_UNSAFE_SCHEME] = "the subscriber's scheme is unsafe, and is not allowed here",
        [OUTCOME_NEEDS_IDENTITY] = "the card must give a new identity",
        [OUTCOME_NOT_SERVING] = "this node does not serve the subscriber",
        [OUTCOME_TRY_LATER] = "try again later",
    };
    return texts[outcome];
}

const char *home_explain(const struct home *home, enum outcome outcome)
{
    return outcome == OUTCOME_UNSAFE_SCHEME ? home->refusal : outcome_text(outcome);
}

static bool is_allowed(struct home *home, const struct scheme *scheme)
{
    if (!scheme->weakness || (home->config->allow_unsafe_schemes && scheme->challenge))
        return true;
    snprintf(home->refusal, sizeof home->refusal, "%s is not served here: %s", scheme->name,
             scheme->weakness);
    return false;
}

static enum outcome find_ordinary(struct home *home, struct imsi imsi, bool revealed,
                                  struct subscriber **found)
{
    struct subscriber *subscriber = state_find(home->context.state, imsi);
    if (!subscriber || scheme_of(subscriber)->uses_pool ||
        (scheme_of(subscriber)->reveal && !revealed))
        return OUTCOME_UNKNOWN_USER;
    *found = subscriber;
    if (!is_allowed(home, scheme_of(subscriber)))
        return OUTCOME_UNSAFE_SCHEME;
    return subscriber->barred ? OUTCOME_BARRED : OUTCOME_OK;
}

/* Revealing moves a scheme's state on, so one that is not allowed is not even asked. */
enum outcome home_reveal(struct home *home, const char *identity, struct imsi *imsi)
{
    enum outcome outcome = OUTCOME_UNKNOWN_USER;
    for (size_t id = 0; id < SCHEME_COUNT; id++) {
        const struct scheme *scheme = scheme_get((enum scheme_id)id);
        const size_t length = strlen(identity);
        if (!scheme->reveal || length < scheme->identity_min || length > scheme->identity_max)
            continue;
        if (!is_allowed(home, scheme)) {
            outcome = OUTCOME_UNSAFE_SCHEME;
            continue;
        }
        const struct subscriber *subscriber = scheme->reveal(&home->context, identity);
        if (subscriber) {
            *imsi = subscriber->imsi;
            return OUTCOME_OK;
        }
    }
    return outcome;
}

/* A token says whose it is; otherwise the alias does. */
static struct subscriber *find_in_pool(struct home *home, const struct auth_request *request)
{
    struct subscriber *holder = pool_holder(home->context.state, request->identity);
    if (!request->has_resync)
        return holder;
    for (size_t id = 0; id < SCHEME_COUNT; id++) {
        const struct scheme *scheme = scheme_get((enum scheme_id)id);
        struct subscriber *found =
            scheme->recover ? scheme->recover(&home->context, holder, request) : NULL;
        if (found)
            return found;
    }
    return holder && !scheme_of(holder)->recover ? holder : NULL;
}

static enum outcome authenticate_in_pool(struct home *home, const struct auth_request *request,
                                         struct auth_answer *answer)
{
    struct scheme_context *context = &home->context;
    const uint64_t refused_searches = context->tallies.refused_searches;
    struct subscriber *subscriber = find_in_pool(home, request);
    context->tallies.pool_requests++;
    /* Every answer waits for the same kind of commit, or its delay would tell what it is. */
    state_pad(context->state);
    state_pad_ledger(context->state);
    if (context->tallies.refused_searches != refused_searches)
        return OUTCOME_TRY_LATER;
    if (subscriber && !is_allowed(home, scheme_of(subscriber)))
        return OUTCOME_UNSAFE_SCHEME;
    if (!subscriber || subscriber->barred ||
        scheme_of(subscriber)->challenge(context, subscriber, request, answer) != CHALLENGE_MADE) {
        decoy_make(context, request, &answer->vectors[0]);
        answer->count = 1;
        context->tallies.decoys++;
    }
    return OUTCOME_OK;
}

enum outcome home_authenticate(struct home *home, const struct auth_request *request,
                               struct auth_answer *answer)
{
    struct subscriber *subscriber = NULL;
    answer->count = 0;
    if (pool_contains(home->context.state, request->identity))
        return authenticate_in_pool(home, request, answer);
    const enum outcome outcome =
        find_ordinary(home, request->identity, request->revealed, &subscriber);
    if (outcome != OUTCOME_OK)
        return outcome;
    static const enum outcome outcomes[] = {[CHALLENGE_MADE] = OUTCOME_OK,
                                            [CHALLENGE_DECOY] = OUTCOME_UNKNOWN_USER,
                                            [CHALLENGE_BAD_AUTS] = OUTCOME_BAD_AUTS,
                                            [CHALLENGE_NO_SQN] = OUTCOME_NO_SQN,
                                            [CHALLENGE_NEEDS_IDENTITY] = OUTCOME_NEEDS_IDENTITY};
    return outcomes[scheme_of(subscriber)->challenge(&home->context, subscriber, request, answer)];
}

bool home_must_delay(const struct home *home, const struct auth_request *request)
{
    return request->has_resync && pool_contains(home->context.state, request->identity);
}

enum outcome home_identify(struct home *home, struct imsi identity, bool revealed,
                           struct subscriber **subscriber)
{
    const struct state *state = home->context.state;
    struct lease lease;
    if (!pool_contains(state, identity))
        return find_ordinary(home, identity, revealed, subscriber);
    pool_lease(state, identity, &lease);
    *subscriber = pool_holder(state, identity);
    const bool served = *subscriber && lease.presented && !(*subscriber)->barred &&
                        is_allowed(home, scheme_of(*subscriber));
    return served ? OUTCOME_OK : OUTCOME_TRY_LATER;
}

static const struct profile *named_profile(struct home *home, const char *name)
{
    struct error error;
    const struct profile *profile = config_profile(home->config, name);
    if (!profile)
        profile = config_profile(&home->reread, name);
    if (profile || home->reread_at == home->context.now || !home->config->directory)
        return profile;

    struct config fresh;
    home->reread_at = home->context.now;
    if (config_load(&fresh, home->config->directory, &error)) {
        config_free(&home->reread);
        home->reread = fresh;
        profile = config_profile(&home->reread, name);
    } else {
        config_free(&fresh);
        log_event(LOG_ERROR, "%s", error.text);
    }
    if (!profile)
        log_event(LOG_ERROR, "a subscriber has the profile %s, which " CONFIG_FILE " lacks", name);
    return profile;
}

const struct profile *home_profile(struct home *home, const struct subscriber *subscriber)
{
    const struct state *state = home->context.state;
    const struct span text = texts_get(&state->texts[TEXT_PROFILE], subscriber->profile);
    struct error error;
    if (text.size == 0)
        return home->config->profiles;
    if (text.data[0] != '{')
        return named_profile(home, (const char *)text.data);

    if (!home->parsed)
        home->parsed = allocate(PARSED_PROFILES, sizeof *home->parsed);
    struct parsed_profile *parsed = &home->parsed[subscriber->profile % PARSED_PROFILES];
    if (parsed->number != subscriber->profile || parsed->epoch != state->epoch) {
        parsed->epoch = state->epoch;
        parsed->number = profile_parse(&parsed->profile, text, &error) ? subscriber->profile : 0;
    }
    return parsed->number ? &parsed->profile : NULL;
}
