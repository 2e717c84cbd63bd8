#include "scheme/scheme.h"

#include <stdio.h>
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

_Static_assert(sizeof(struct alias_keys) == sizeof((struct subscriber *)0)->derived, "they fit");

static void derive_keys(struct subscriber *subscriber)
{
    if (subscriber->scheme < SCHEME_COUNT && scheme_of(subscriber)->derive)
        scheme_of(subscriber)
            ->derive((struct alias_keys *)subscriber->derived, &subscriber->keys.k);
    subscriber->has_derived = true;
}

const struct alias_keys *scheme_keys(struct subscriber *subscriber)
{
    if (!subscriber->has_derived)
        derive_keys(subscriber);
    return (const struct alias_keys *)subscriber->derived;
}

void scheme_derive_keys_early(struct state *state)
{
    state->prepare = derive_keys;
    for (uint32_t slot = 0; slot < state->slot_count; slot++) {
        struct subscriber *subscriber = state_slot(state, slot);
        if (subscriber && subscriber->has_bucket)
            derive_keys(subscriber);
    }
}
