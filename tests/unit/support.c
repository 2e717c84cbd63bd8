#include "support.h"

#include <ftw.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"
#include "home/site.h"
#include "home/upkeep.h"
#include "state/pages.h"

json_t *load_vectors(const char *name)
{
    char *path = format_text(TEST_DATA "/vectors/%s.json", name);
    json_t *vectors = json_load_file(path, 0, NULL);
    free(path);
    assert_non_null(vectors);
    return vectors;
}

const char *text_at(const json_t *object, const char *name)
{
    const char *text = json_string_value(json_object_get(object, name));
    if (!text)
        fail_msg("the vector has no %s", name);
    return text ? text : "";
}

size_t hex_at(uint8_t *bytes, size_t capacity, const json_t *object, const char *name)
{
    const size_t size = hex_parse(bytes, capacity, text_at(object, name));
    assert_int_not_equal(size, 0);
    return size;
}

uint64_t hex_number_at(const json_t *object, const char *name)
{
    uint8_t bytes[8];
    return load_be(bytes, hex_at(bytes, sizeof bytes, object, name));
}

void assert_hex_at(const uint8_t *bytes, size_t size, const json_t *object, const char *name)
{
    assert_string_equal(hex_of(bytes, size).text, text_at(object, name));
}

struct imsi imsi_of(const char *digits)
{
    return imsi_parse(digits, strlen(digits));
}

char *scratch_site(void)
{
    struct statvfs memory;
    const bool roomy = statvfs("/dev/shm", &memory) == 0 && access("/dev/shm", W_OK) == 0 &&
                       memory.f_bavail * memory.f_frsize > UINT64_C(1) << 30;
    char *directory = format_text("%s/akalias-test-XXXXXX", roomy ? "/dev/shm" : "/tmp");
    struct plmn plmn;
    assert_non_null(mkdtemp(directory));
    plmn_parse(&plmn, "00101");
    assert_works(site_create(directory, plmn, site_default_pool(plmn), error));
    return directory;
}

static int remove_one(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status;
    (void)kind;
    (void)walk;
    return remove(path);
}

void scratch_remove(char *directory)
{
    assert_int_equal(nftw(directory, remove_one, 4, FTW_DEPTH | FTW_PHYS), 0);
    free(directory);
}

struct network *network_new(const char *pool, uint64_t seed)
{
    struct network *network = allocate(1, sizeof *network);
    config_set_defaults(&network->config);
    peer_rules_complete(&network->config.s6a.peers, network->config.plmn);
    rng_seed(&network->rng, seed);
    network->state.site = (struct site){.pool = imsi_of(pool), .last_sweep = SOME_TIME};
    rng_fill(&network->rng, network->state.site.k_group, sizeof network->state.site.k_group);
    home_open(&network->home, &network->config, &network->state, &network->rng);
    network->home.context.now = SOME_TIME;
    return network;
}

void network_free(struct network *network)
{
    home_close(&network->home);
    state_clear(&network->state);
    config_free(&network->config);
    free(network);
}

struct subscriber *add_subscriber(struct home *home, struct imsi imsi, enum scheme_id scheme)
{
    struct edit edit = {.home = home};
    struct subscriber wanted = subscriber_defaults();
    wanted.imsi = imsi;
    wanted.scheme = (uint8_t)scheme;
    wanted.msisdn = imsi_of("99900012345");
    wanted.keys.k.size = 16;
    rng_fill(home->context.rng, wanted.keys.k.b, 16);
    rng_fill(home->context.rng, wanted.keys.opc.b, 16);
    assert_works(edit_save(&edit, &wanted, error));
    edit_finish(&edit);
    return state_find(home->context.state, imsi);
}

bool save_nowhere(void *owner, const struct card_state *state)
{
    (void)owner;
    (void)state;
    return true;
}

void issue_card(struct card *card, struct home *home, const struct subscriber *subscriber)
{
    *card = (struct card){.save = save_nowhere};
    assert_works(home_issue_card(home, subscriber, &card->state, error));
}

struct vector ask_vector(struct home *home, struct imsi identity, unsigned ind,
                         const struct resync *resync)
{
    struct vector vector;
    struct auth_answer answer = {&vector, 0};
    struct auth_request request = {
        .identity = identity, .count = 1, .ind = ind, .separation = true, .has_resync = resync};
    if (resync)
        request.resync = *resync;
    assert_int_equal(home_authenticate(home, &request, &answer), OUTCOME_OK);
    assert_int_equal(answer.count, 1);
    return vector;
}

bool reply_matches(const struct card_reply *reply, const struct vector *vector)
{
    return reply->verdict == CARD_ACCEPTED &&
           memcmp(&reply->response, &vector->expected, sizeof reply->response) == 0;
}

unsigned authenticate(struct home *home, struct card *card, unsigned ind)
{
    struct card_reply reply;
    assert_true(card_reset(card));
    struct vector vector = ask_vector(home, card->state.active, ind, NULL);
    card_authenticate(card, &vector.challenge, &reply);
    if (reply.verdict != CARD_SYNC_FAILURE)
        return reply_matches(&reply, &vector);
    const struct resync resync = {vector.challenge.rand, reply.auts};
    vector = ask_vector(home, card->state.active, ind, &resync);
    card_authenticate(card, &vector.challenge, &reply);
    return reply_matches(&reply, &vector) ? 2 : 0;
}

void pass_time(struct home *home, int64_t seconds)
{
    home->context.now += seconds;
    while (home_sweep(home))
        continue;
}

void snapshot(struct buffer *out, struct state *state)
{
    out->size = 0;
    pages_take_all(state, out);
}
