/* What the server says. */
#include "base/secret.h"
#include "proto/eap/turn.h"
#include "scheme/pool.h"

/* Kept after a success, and good for one use. */
struct reauthentication {
    struct eap_tag tag;
    enum eap_method method;
    struct imsi subject;
    uint64_t card;
    uint64_t network;
    int64_t authenticated_at;
    uint16_t counter;
    struct eap_lasting_keys keys;
};

static uint64_t fingerprint(struct span bytes)
{
    uint8_t digest[SHA256_SIZE];
    hash_parts(HASH_SHA256, digest, &bytes, 1);
    return load_be(digest, 8);
}

/*
 * 0 unless the identity is served now. An alias must be the current one, so that nothing which was
 * given out under it works once its card has moved on.
 */
static uint64_t card_behind(struct home *home, struct imsi subject)
{
    struct subscriber *subscriber = NULL;
    if (home_identify(home, subject, true, &subscriber) != OUTCOME_OK)
        return 0;
    if (scheme_of(subscriber)->uses_pool && !imsi_equal(subscriber->holds.current, subject))
        return 0;
    return fingerprint(SPAN_OF(subscriber->keys.k.b)) | 1;
}

static size_t begin(struct turn *turn, enum aka_subtype subtype, enum eap_stage stage)
{
    struct eap_exchange *exchange = turn->exchange;
    exchange->stage = stage;
    exchange->requests++;
    return aka_begin(turn->out, EAP_REQUEST, ++exchange->identifier, exchange->method, subtype);
}

static enum eap_verdict end(struct turn *turn, size_t start, const struct key_aut *key)
{
    aka_end(turn->out, start, key, (struct span){0});
    return EAP_CONTINUE;
}

static void note_failure(struct eap_exchange *exchange, const char *why)
{
    if (!exchange->failure[0])
        snprintf(exchange->failure, sizeof exchange->failure, "%s", why);
}

enum eap_verdict send_failure(struct turn *turn, const char *why)
{
    note_failure(turn->exchange, why);
    eap_write(turn->out, EAP_FAILURE, turn->exchange->identifier, 0, (struct span){0});
    return EAP_REJECT;
}

/* RFC 4187 6.3.2: the peer ignores a Failure that no notification has announced. */
enum eap_verdict notify_failure(struct turn *turn, const char *why)
{
    const size_t start = begin(turn, AKA_NOTIFICATION, STAGE_FAILURE_NOTIFIED);
    note_failure(turn->exchange, why);
    aka_put_number(turn->out, AT_NOTIFICATION, NOTIFY_GENERAL_FAILURE);
    return end(turn, start, NULL);
}

enum eap_verdict notify_success(struct turn *turn)
{
    const struct eap_exchange *exchange = turn->exchange;
    const size_t start = begin(turn, AKA_NOTIFICATION, STAGE_SUCCESS_NOTIFIED);
    aka_put_number(turn->out, AT_NOTIFICATION, NOTIFY_SUCCESS);
    if (exchange->counter > 0) {
        const size_t hidden = aka_begin_encrypted(turn->out, turn->home->context.rng);
        aka_put_number(turn->out, AT_COUNTER, exchange->counter);
        aka_end_encrypted(turn->out, hidden, &exchange->keys.lasting.encr);
    }
    return end(turn, start, &exchange->keys.lasting.aut);
}

enum eap_verdict send_success(struct turn *turn)
{
    const struct eap_exchange *exchange = turn->exchange;
    if (exchange->offers_reauthentication) {
        struct sessions *table = &turn->server->reauthentications;
        const struct scheme_context *context = &turn->home->context;
        const uint64_t key = load_be(exchange->next_tag.b, 8);
        struct reauthentication *kept =
            session_add(table, context->state, key, sizeof *kept, (uint64_t)context->now);
        *kept = (struct reauthentication){
            .tag = exchange->next_tag,
            .method = exchange->method,
            .subject = exchange->subject,
            .card = exchange->card,
            .network = fingerprint(span_of_text(turn->access.network_name)),
            .authenticated_at = exchange->authenticated_at,
            .counter = exchange->counter,
            .keys = exchange->keys.lasting,
        };
        session_save(table, context->state, key);
    }
    eap_write(turn->out, EAP_SUCCESS, exchange->identifier, 0, (struct span){0});
    return EAP_ACCEPT;
}

bool note_in_round(struct eap_exchange *exchange, struct span packet)
{
    if (packet.size > sizeof exchange->round - exchange->round_size)
        return false;
    memcpy(exchange->round + exchange->round_size, packet.data, packet.size);
    exchange->round_size += packet.size;
    return true;
}

/* 4.1.7: each request must ask for more than the one before. */
enum eap_verdict ask_identity(struct turn *turn, enum identity_kind allowed)
{
    static const enum attribute requests[] = {AT_PERMANENT_ID_REQ, AT_FULLAUTH_ID_REQ,
                                              AT_ANY_ID_REQ};
    struct eap_exchange *exchange = turn->exchange;
    if (exchange->round_size > 0 && exchange->asked_for == IDENTITY_PERMANENT)
        return notify_failure(turn, "the peer gave no usable identity");
    if (exchange->round_size > 0 && allowed >= exchange->asked_for)
        allowed = exchange->asked_for - 1;
    exchange->asked_for = allowed;
    const size_t start = begin(turn, AKA_IDENTITY, STAGE_IDENTITY);
    aka_put_number(turn->out, requests[allowed], 0);
    end(turn, start, NULL);
    if (note_in_round(exchange, (struct span){turn->out->data + start, turn->out->size - start}))
        return EAP_CONTINUE;
    turn->out->size = start;
    return notify_failure(turn, "the identity round is too long");
}

static void put_next_reauthentication(struct turn *turn)
{
    struct eap_exchange *exchange = turn->exchange;
    if (!exchange->offers_reauthentication)
        return;
    rng_fill(turn->home->context.rng, exchange->next_tag.b, sizeof exchange->next_tag.b);
    const struct nai_text next =
        eap_identity_temporary(IDENTITY_REAUTH, exchange->method, &exchange->next_tag,
                               eap_identity_read(identity_of(exchange)).realm);
    aka_put_bytes(turn->out, AT_NEXT_REAUTH_ID, span_of_text(next.text));
}

static const struct key_pseudonym *key_of_age(const struct turn *turn, enum pseudonym_age age)
{
    return pseudonym_key(turn->home->context.state, age, &turn->server->derived_key);
}

/* An alias gets no pseudonym: the peer would go on showing it after the card had switched. */
static void put_next_identities(struct turn *turn)
{
    struct eap_exchange *exchange = turn->exchange;
    struct scheme_context *context = &turn->home->context;
    const bool pseudonym =
        turn->server->config->pseudonyms && !pool_contains(context->state, exchange->subject);
    exchange->offers_reauthentication = turn->server->config->fast_reauthentications > 0;
    if (!pseudonym && !exchange->offers_reauthentication)
        return;
    const size_t hidden = aka_begin_encrypted(turn->out, context->rng);
    if (pseudonym) {
        const struct eap_tag tag =
            pseudonym_seal(key_of_age(turn, PSEUDONYM_KEY_CURRENT), exchange->subject,
                           rng_below(context->rng, UINT64_MAX));
        const struct nai_text next =
            eap_identity_temporary(IDENTITY_PSEUDONYM, exchange->method, &tag, (struct span){0});
        aka_put_bytes(turn->out, AT_NEXT_PSEUDONYM, span_of_text(next.text));
    }
    put_next_reauthentication(turn);
    aka_end_encrypted(turn->out, hidden, &exchange->keys.lasting.encr);
}

static enum eap_verdict end_protected(struct turn *turn, size_t start)
{
    const struct eap_exchange *exchange = turn->exchange;
    uint8_t digest[SHA256_SIZE];
    aka_put_bytes(turn->out, AT_CHECKCODE,
                  aka_checkcode(digest, exchange->method, round_of(exchange)));
    if (turn->server->config->result_indications)
        aka_put_number(turn->out, AT_RESULT_IND, 0);
    return end(turn, start, &exchange->keys.lasting.aut);
}

enum eap_verdict send_challenge(struct turn *turn, const struct resync *resync)
{
    struct eap_exchange *exchange = turn->exchange;
    const struct span network_name = span_of_text(turn->access.network_name);
    struct auth_request request = {.identity = exchange->subject,
                                   .count = 1,
                                   .revealed = exchange->revealed,
                                   .ind = turn->access.ind,
                                   .separation = exchange->method == EAP_AKA_PRIME,
                                   .has_resync = resync != NULL};
    struct vector vector;
    if (resync)
        request.resync = *resync;
    const enum outcome outcome =
        home_authenticate(turn->home, &request, &(struct auth_answer){&vector, 0});
    turn->delayed = home_must_delay(turn->home, &request);
    if (outcome == OUTCOME_NEEDS_IDENTITY && !resync)
        return ask_identity(turn, IDENTITY_PERMANENT);
    if (outcome != OUTCOME_OK)
        return notify_failure(turn, home_explain(turn->home, outcome));
    exchange->card = card_behind(turn->home, exchange->subject);
    exchange->authenticated_at = turn->home->context.now;
    exchange->rand = vector.challenge.rand;
    exchange->xres = vector.expected.res;
    exchange->counter = 0;
    eap_derive_keys(&exchange->keys, exchange->method, identity_of(exchange), &vector.expected,
                    &vector.challenge.autn, network_name);
    wipe(&vector.expected, sizeof vector.expected);

    const size_t start = begin(turn, AKA_CHALLENGE, STAGE_CHALLENGE);
    aka_put_bytes(turn->out, AT_RAND, SPAN_OF(vector.challenge.rand.b));
    aka_put_bytes(turn->out, AT_AUTN, SPAN_OF(vector.challenge.autn.b));
    if (exchange->method == EAP_AKA_PRIME) {
        aka_put_number(turn->out, AT_KDF, KDF_CK_IK_PRIME);
        aka_put_bytes(turn->out, AT_KDF_INPUT, network_name);
    } else { /* RFC 9048 section 4 */
        aka_put_number(turn->out, AT_BIDDING,
                       turn->server->config->aka_prime ? BIDDING_PREFERS_PRIME : 0);
    }
    put_next_identities(turn);
    return end_protected(turn, start);
}

static enum eap_verdict send_reauthentication(struct turn *turn)
{
    struct eap_exchange *exchange = turn->exchange;
    struct rng *rng = turn->home->context.rng;
    rng_fill(rng, exchange->nonce.b, sizeof exchange->nonce.b);
    eap_renew_keys(&exchange->keys, exchange->method, identity_of(exchange), exchange->counter,
                   &exchange->nonce);
    exchange->offers_reauthentication =
        exchange->counter < turn->server->config->fast_reauthentications;

    const size_t start = begin(turn, AKA_REAUTHENTICATION, STAGE_REAUTHENTICATION);
    const size_t hidden = aka_begin_encrypted(turn->out, rng);
    aka_put_number(turn->out, AT_COUNTER, exchange->counter);
    aka_put_bytes(turn->out, AT_NONCE_S, SPAN_OF(exchange->nonce.b));
    put_next_reauthentication(turn);
    aka_end_encrypted(turn->out, hidden, &exchange->keys.lasting.encr);
    return end_protected(turn, start);
}

static bool resume(struct turn *turn, const struct eap_tag *tag)
{
    struct eap_exchange *exchange = turn->exchange;
    struct sessions *table = &turn->server->reauthentications;
    struct state *state = turn->home->context.state;
    const int64_t now = turn->home->context.now;
    const struct reauthentication *kept =
        session_find(table, state, load_be(tag->b, 8), sizeof *kept, (uint64_t)now);
    if (!kept || !secret_equal(kept->tag.b, tag->b, sizeof tag->b))
        return false;
    /* RFC 9048 3.3: its keys are bound to one network's name. */
    const bool usable = kept->method == exchange->method && kept->card != 0 &&
                        kept->card == card_behind(turn->home, kept->subject) &&
                        kept->network == fingerprint(span_of_text(turn->access.network_name)) &&
                        now - kept->authenticated_at <= (int64_t)table->local.lifetime;
    if (usable) {
        exchange->subject = kept->subject;
        exchange->revealed = true;
        exchange->card = kept->card;
        exchange->authenticated_at = kept->authenticated_at;
        exchange->counter = (uint16_t)(kept->counter + 1);
        exchange->keys.lasting = kept->keys;
    }
    session_end(table, state, load_be(tag->b, 8));
    return usable;
}

static struct imsi behind_pseudonym(const struct turn *turn, struct eap_tag tag)
{
    for (enum pseudonym_age age = PSEUDONYM_KEY_CURRENT; age <= PSEUDONYM_KEY_PREVIOUS; age++) {
        const struct imsi imsi = pseudonym_open(key_of_age(turn, age), tag);
        const struct subscriber *subscriber = state_find(turn->home->context.state, imsi);
        if (subscriber && !scheme_of(subscriber)->uses_pool)
            return imsi;
    }
    return (struct imsi){0};
}

enum eap_verdict answer_identity(struct turn *turn)
{
    struct eap_exchange *exchange = turn->exchange;
    const struct eap_identity identity = eap_identity_read(identity_of(exchange));
    if (identity.kind == IDENTITY_OTHER ||
        (exchange->round_size > 0 && identity.kind > exchange->asked_for))
        return ask_identity(turn, IDENTITY_REAUTH);
    if (identity.kind == IDENTITY_REAUTH)
        return identity.has_tag && resume(turn, &identity.tag)
                   ? send_reauthentication(turn)
                   : ask_identity(turn, IDENTITY_PSEUDONYM);
    exchange->revealed = identity.has_tag || identity.concealed.text[0];
    if (identity.concealed.text[0]) {
        const enum outcome outcome =
            home_reveal(turn->home, identity.concealed.text, &exchange->subject);
        return outcome == OUTCOME_OK ? send_challenge(turn, NULL)
                                     : notify_failure(turn, home_explain(turn->home, outcome));
    }
    exchange->subject = identity.has_tag ? behind_pseudonym(turn, identity.tag) : identity.imsi;
    return exchange->subject.packed ? send_challenge(turn, NULL)
                                    : ask_identity(turn, IDENTITY_PERMANENT);
}
