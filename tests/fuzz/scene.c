#include "scene.h"

#include "scheme/pool.h"

static const char own_profile[] =
    "{\"access_restrictions\":3,\"ambr\":{\"uplink\":\"5 Gbps\",\"downlink\":\"6 Gbps\"},"
    "\"apns\":[{\"name\":\"internet\"},{\"name\":\"*\"},{\"name\":\"ims\",\"sd\":\"00000a\","
    "\"ipv6\":\"2001:db8::1\",\"ambr\":{\"uplink\":\"5 Gbps\",\"downlink\":\"1 kbps\"}}]}";

static struct network *network;
static struct scene first;
static struct buffer first_state;
static struct rng first_rng;

/* Nothing is drawn at random, so the tokens and AUTS in a corpus stay genuine. */
static void add_card(enum scene_card number, enum scheme_id scheme)
{
    struct home *home = first.home;
    struct edit edit = {.home = home};
    struct subscriber wanted = subscriber_defaults();
    struct card *card = &first.cards[number];
    wanted.imsi = imsi_complete(imsi_of("00101"), number);
    wanted.msisdn = imsi_of("99900012345");
    wanted.scheme = (uint8_t)scheme;
    wanted.keys.k.size = 16;
    memset(wanted.keys.k.b, 0x10 + (int)number, 16);
    memset(wanted.keys.opc.b, 0x20 + (int)number, sizeof wanted.keys.opc.b);
    wanted.barred = number == BARRED_CARD;
    if (number == TUAK_CARD) {
        wanted.keys.algorithm = ALGORITHM_TUAK;
        wanted.keys.res_size = 16;
        wanted.method = METHOD_EAP_AKA_PRIME;
        wanted.profile = state_intern(first.state, TEXT_PROFILE, span_of_text(own_profile));
        wanted.ipv4[0] = 10;
    }
    assert_works(edit_save(&edit, &wanted, error));
    edit_finish(&edit);
    struct subscriber *subscriber = state_find(first.state, wanted.imsi);
    issue_card(card, home, subscriber);
    if (scheme_of(subscriber)->uses_pool) {
        const struct imsi alias = imsi_complete(first.state->site.pool, number);
        require(pool_claim(&home->context, subscriber, alias));
        pool_replace(&home->context, subscriber, &subscriber->holds.next);
        card->state.active = card->state.next = subscriber->holds.next = alias;
    }
}

static void restore(void)
{
    home_close(first.home);
    state_clear(first.state);
    require(state_apply(first.state, buffer_span(&first_state)));
    home_open(first.home, first.config, first.state, first.rng);
    first.home->context.now = SOME_TIME;
}

static void build(void)
{
    static const enum scheme_id schemes[SCENE_CARDS] = {SCHEME_PLAIN, SCHEME_ALIAS, SCHEME_PLAIN,
                                                        SCHEME_PLAIN, SCHEME_VMSI,  SCHEME_MMSI,
                                                        SCHEME_DMSI,  SCHEME_HMSI};
    network = network_new("001019", 1);
    first = (struct scene){.config = &network->config,
                           .state = &network->state,
                           .home = &network->home,
                           .rng = &network->rng};
    first.config->allow_unsafe_schemes = true;
    peer_rules_complete(&first.config->sbi.peers, first.config->plmn);
    peer_rules_complete(&first.config->gsup.peers, first.config->plmn);
    memset(first.state->site.k_group, 0x30, sizeof first.state->site.k_group);
    for (enum scene_card number = 0; number < SCENE_CARDS; number++)
        add_card(number, schemes[number]);
    for (uint8_t id = 1; id <= 2; id++) {
        struct suci_key *key = &first.suci_keys[id - 1];
        *key = (struct suci_key){.profile = id, .private_key = {1, 2, 3, id}};
        require(suci_key_complete(key));
        state_put_text(first.state, TEXT_SUCI_KEY, id, (struct span){&key->profile, sizeof *key});
    }
    snapshot(&first_state, first.state);
    restore();
    rng_seed(first.rng, 2);
    rng_below(first.rng, 2); /* fills its stock */
    first_rng = *first.rng;
}

struct scene *scene_enter(void)
{
    static struct scene scene;
    if (!network)
        build();
    scene = first;
    *scene.rng = first_rng;
    return &scene;
}

void scene_leave(struct scene *scene)
{
    if (scene->state->changes.size > 0)
        restore();
}

uint64_t sum_of_counters(const struct state *state)
{
    uint64_t sum = 0;
    for (uint32_t slot = 0; slot < SCENE_CARDS; slot++)
        sum += state_slot(state, slot)->sqn.value;
    return sum;
}

void ask_card(void *card, const struct challenge *challenge, struct card_reply *reply)
{
    card_authenticate(card, challenge, reply);
}
