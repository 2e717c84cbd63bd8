#include "scheme/scheme.h"

#include <strings.h>

#include "aka/aka.h"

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
    static const char names[] =
#define SCHEME(number, constant, name) ", " #name
#include "scheme/schemes.def"
#undef SCHEME
        ;
    return names + 2;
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
