#include "provision/change.h"

#include <inttypes.h>

#include "base/crypto.h"
#include "provision/batch.h"
#include "scheme/pool.h"

const struct subscriber *find_subscriber(const struct state *state, struct imsi imsi,
                                         struct error *error)
{
    const struct subscriber *subscriber = state_find(state, imsi);
    if (!subscriber)
        error_set(error, "there is no subscriber %s%s", imsi_format(imsi).text,
                  pool_contains(state, imsi) ? "; it is an alias, so try `akalias resolve`" : "");
    return subscriber;
}

bool change_check(struct change *change, const struct config *config, struct error *error)
{
    const struct row *row = &change->row;
    change->culprit = "op";
    if (row_has(row, FIELD_OP) && row_has(row, FIELD_OPC))
        return FAIL(error, "give --op or --opc, not both");
    change->culprit = "random_keys";
    if (change->random_keys &&
        (row_has(row, FIELD_K) || row_has(row, FIELD_OP) || row_has(row, FIELD_OPC)))
        return FAIL(error, "--random-keys makes both K and OPc");
    change->culprit = "profile";
    return !row_has(row, FIELD_PROFILE) ||
           profile_text_check(config, row->text[FIELD_PROFILE], error);
}

static void draw_keys(struct credentials *keys, const struct row *row)
{
    if (row_has(row, FIELD_ALGORITHM))
        keys->algorithm = strcasecmp(row->text[FIELD_ALGORITHM], "tuak") == 0;
    keys->k = (struct key_k){.size = keys->algorithm == ALGORITHM_TUAK ? 32 : 16};
    system_random(keys->k.b, keys->k.size);
    system_random(keys->opc.b, opc_size(keys));
}

/* The number that the profile has, or will get. */
static uint32_t profile_number(const struct state *state, const char *profile)
{
    if (strcmp(profile, "default") == 0)
        return 0;
    const uint32_t known = texts_find(&state->texts[TEXT_PROFILE], span_of_text(profile));
    return known ? known : state->texts[TEXT_PROFILE].last + 1;
}

enum change_result change_save(struct change *change, struct edit *edit,
                               struct subscriber *subscriber, struct error *error)
{
    struct state *state = edit->home->context.state;
    const struct row *row = &change->row;
    const struct sqn before = subscriber->sqn;
    enum field culprit = FIELD_IMSI;
    if (change->random_keys)
        draw_keys(&subscriber->keys, row);
    if (!row_apply_blaming(row, subscriber, &culprit, error)) {
        change->culprit = field_names[culprit];
        return CHANGE_MALFORMED;
    }
    if (subscriber->sqn.value < before.value && !change->force) {
        change->culprit = "sqn";
        error_set(error,
                  "the SQN is 0x%012" PRIx64 ", and a lower one would be used twice; "
                  "--force lowers it",
                  before.value);
        return CHANGE_FORBIDDEN;
    }
    if (row_has(row, FIELD_PROFILE))
        subscriber->profile = profile_number(state, row->text[FIELD_PROFILE]);
    if (!edit_save(edit, subscriber, error)) {
        change->culprit = edit->culprit;
        return CHANGE_FORBIDDEN;
    }
    if (row_has(row, FIELD_PROFILE) && subscriber->profile)
        state_intern(state, TEXT_PROFILE, span_of_text(row->text[FIELD_PROFILE]));
    return CHANGE_MADE;
}
