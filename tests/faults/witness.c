#include "witness.h"

#include "aka/aka.h"
#include "base/memory.h"
#include "base/text.h"

static void note_alias(struct witness *witness, const struct phone *phone)
{
    if (phone->card.state.scheme != SCHEME_ALIAS)
        return;
    witness->sightings = grow(witness->sightings, &witness->sighting_capacity,
                              witness->sighting_count + 1, sizeof *witness->sightings);
    witness->sightings[witness->sighting_count++] =
        (struct sighting){phone->card.state.next, phone->imsi};
}

void witness_enrol(struct witness *witness, struct home *home, size_t count)
{
    *witness =
        (struct witness){.phones = allocate(count, sizeof(struct phone)), .phone_count = count};
    for (size_t i = 0; i < count; i++) {
        struct phone *phone = &witness->phones[i];
        phone->imsi = imsi_complete(imsi_of("001010"), i);
        issue_card(&phone->card, home,
                   add_subscriber(home, phone->imsi, i % 4 ? SCHEME_ALIAS : SCHEME_PLAIN));
        note_alias(witness, phone);
    }
}

void witness_free(struct witness *witness)
{
    free(witness->phones);
    free(witness->sightings);
}

struct auth_request phone_request(struct phone *phone)
{
    if (!phone->has_resync)
        assert_true(card_reset(&phone->card));
    return (struct auth_request){.identity = phone->card.state.active,
                                 .count = 1,
                                 .separation = true,
                                 .has_resync = phone->has_resync,
                                 .resync = phone->resync};
}

static void check_sqn(struct witness *witness, struct phone *phone,
                      const struct challenge *challenge)
{
    struct card_reply unused;
    struct sqn sqn;
    if (!aka_open_challenge(&unused.response, &sqn, &phone->card.state.keys, challenge))
        return; /* a decoy */
    if (sqn_seq(sqn, IND_BITS) <= phone->highest_seq)
        witness->broken |= SQN_REPEATED;
    else
        phone->highest_seq = sqn_seq(sqn, IND_BITS);
}

bool witness_answer(struct witness *witness, struct phone *phone, const struct challenge *challenge,
                    const struct res *xres)
{
    struct card_reply reply;
    check_sqn(witness, phone, challenge);
    card_authenticate(&phone->card, challenge, &reply);
    const bool accepted = reply.verdict == CARD_ACCEPTED;
    const bool attached = accepted && reply.response.res.size == xres->size &&
                          memcmp(reply.response.res.b, xres->b, xres->size) == 0;
    if (accepted)
        note_alias(witness, phone);
    phone->has_resync = reply.verdict == CARD_SYNC_FAILURE && !phone->has_resync;
    if (phone->has_resync)
        phone->resync = (struct resync){challenge->rand, reply.auts};
    else
        phone->failures = attached ? 0 : phone->failures + 1;
    if (phone->failures >= 2)
        witness->broken |= LOCKED_OUT;
    return attached;
}

void witness_attach(struct witness *witness, struct phone *phone, struct home *home)
{
    phone->has_resync = false;
    phone->failures = 0;
    while (phone->failures < 2) {
        struct vector vector;
        struct auth_answer answer = {&vector, 0};
        const struct auth_request request = phone_request(phone);
        if (home_authenticate(home, &request, &answer) != OUTCOME_OK)
            break;
        if (witness_answer(witness, phone, &vector.challenge, &vector.expected.res))
            return;
    }
    witness->broken |= LOCKED_OUT;
}

void witness_ask_ledger(const struct witness *witness, struct ledger_query *query)
{
    query->at = LEDGER_LAST;
    for (size_t i = 0; i < witness->sighting_count; i++)
        ledger_ask(query, witness->sightings[i].alias);
}

unsigned witness_check_ledger(const struct witness *witness, const struct ledger_query *answered)
{
    struct map *holders = allocate(1, sizeof *holders);
    unsigned broken = 0;
    for (size_t i = 0; i < witness->sighting_count; i++)
        map_put(holders, witness->sightings[i].alias.packed, witness->sightings[i].holder.packed);
    for (size_t i = 0; i < answered->count; i++) {
        const struct holding *answer = &answered->answers[i];
        if (answer->holder.packed != *map_get(holders, answer->alias.packed))
            broken = ALIAS_MISSING;
    }
    map_clear(holders);
    free(holders);
    return broken;
}

static unsigned audit_cards(struct witness *witness, struct open_site *site)
{
    struct witness copy = {0};
    if (!site_begin(site, &witness->error))
        return UNREADABLE;
    rng_seed(&site->rng, ~(uint64_t)witness->sighting_count);
    for (size_t i = 0; i < witness->phone_count; i++) {
        struct phone phone = witness->phones[i];
        witness_attach(&copy, &phone, &site->home);
    }
    store_abandon(site->store);
    witness_free(&copy);
    return copy.broken;
}

static unsigned audit_ledger(struct witness *witness, struct store *store)
{
    struct ledger_query *query = allocate(1, sizeof *query);
    witness_ask_ledger(witness, query);
    const unsigned broken = store_consult_ledger(store, query, &witness->error)
                                ? witness_check_ledger(witness, query)
                                : UNREADABLE;
    ledger_query_free(query);
    free(query);
    return broken;
}

unsigned witness_audit(struct witness *witness, const char *directory)
{
    struct open_site *site = allocate(1, sizeof *site);
    assert_works(site_open(site, directory, 0, error));
    unsigned broken = audit_cards(witness, site);
    broken |= audit_ledger(witness, site->store);
    site_close(site);
    free(site);
    return broken;
}

void witness_require(const struct witness *witness, unsigned broken, const char *file, int line)
{
    broken |= witness->broken;
    if (broken)
        fail_msg("%s:%d: broken with seed %ju:%s%s%s %s", file, line, (uintmax_t)fault_seed(),
                 broken & SQN_REPEATED ? " an SQN was issued twice;" : "",
                 broken & ALIAS_MISSING ? " an answered alias is missing from the ledger;" : "",
                 broken & LOCKED_OUT ? " a card is locked out;" : "",
                 broken & UNREADABLE ? witness->error.text : "");
}

static unsigned from_environment(const char *name)
{
    const char *text = getenv(name);
    uint64_t number = 1;
    if (text && (!number_parse(&number, text, 10, 1000000) || number == 0))
        fail_msg("%s is a number from 1 to 1000000", name);
    return (unsigned)number;
}

unsigned scaled(unsigned usual, unsigned sanitized)
{
    return (SANITIZED ? sanitized : usual) * from_environment("AKALIAS_FAULT_SCALE");
}

uint64_t fault_seed(void)
{
    return from_environment("AKALIAS_FAULT_SEED");
}
