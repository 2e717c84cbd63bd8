#include "scheme/scheme.h"

#include <stdio.h>
#include <strings.h>

#include "aka/aka.h"
#include "base/primitives.h"

_Static_assert((int)SCHEME_COUNT <= (int)SCHEME_ID_LIMIT, "a subscriber has one bit for each");

static const struct scheme *const schemes[SCHEME_COUNT] = {
#define SCHEME(number, constant, name) [constant] = &name##_home,
#include "scheme/schemes.def"
#undef SCHEME
};

const struct scheme *scheme_get(enum scheme_id id)
{
    return schemes[id];
}

bool scheme_find(enum scheme_id *id, const char *name)
{
    for (size_t i = 0; i < SCHEME_COUNT; i++) {
        if (strcasecmp(schemes[i]->name, name) == 0) {
            *id = (enum scheme_id)i;
            return true;
        }
    }
    return false;
}

const char *scheme_names(void)
{
    static _Thread_local char names[SCHEME_COUNT * 16];
    size_t used = 0;
    for (size_t i = 0; i < SCHEME_COUNT && used < sizeof names; i++)
        used += (size_t)snprintf(names + used, sizeof names - used, "%s%s", i ? ", " : "",
                                 schemes[i]->name);
    return names;
}

struct identity_text scheme_identity(struct card_state *card, struct plmn home, struct rng *rng)
{
    struct identity_text identity = {{0}};
    if (schemes[card->scheme]->conceal)
        return schemes[card->scheme]->conceal(card, home, rng);
    memcpy(identity.text, imsi_format(card->active).text, IMSI_MAX_DIGITS);
    return identity;
}

struct credentials pseudonym_credentials(const struct subscriber *subscriber)
{
    struct credentials keys = subscriber->keys;
    keys.res_size = RES_USUAL_SIZE;
    return keys;
}

struct amf pseudonym_amf(const struct auth_request *request)
{
    return (struct amf){{request->separation ? AMF_SEPARATION_BIT : 0, 0}};
}

void scheme_make_decoy(struct rng *rng, const struct auth_request *request, struct vector *vector)
{
    const struct amf amf = pseudonym_amf(request);
    rng_fill(rng, vector->challenge.rand.b, sizeof vector->challenge.rand);
    rng_fill(rng, vector->challenge.autn.b, sizeof vector->challenge.autn);
    bytes_copy(vector->challenge.autn.b + AUTN_AT_AMF, amf.b, sizeof amf.b);
    vector->expected.res = (struct res){.size = RES_USUAL_SIZE};
    rng_fill(rng, vector->expected.res.b, RES_USUAL_SIZE);
    rng_fill(rng, vector->expected.ck.b, sizeof vector->expected.ck);
    rng_fill(rng, vector->expected.ik.b, sizeof vector->expected.ik);
}

void scheme_mimic_challenge(struct state *state, const struct vector *decoy)
{
    struct credentials keys = {.k.size = AES_BLOCK, .res_size = RES_USUAL_SIZE};
    struct vector unused = *decoy;
    bytes_copy(keys.k.b, decoy->expected.ck.b, AES_BLOCK);
    akalias_aes_load_key(decoy->expected.ik.b);
    akalias_aes_encrypt(unused.challenge.rand.b, 1);
    aka_make_vector(&unused, &keys, (struct sqn){0}, (struct amf){{0}});
    state_pad_like_challenge(state);
}
