#include "proto/diameter/grammar.h"

#include "config/peers.h"

enum { QUOTE_LIMIT = 512 };

bool result_refuse(struct result *result, uint32_t code, const char *message)
{
    *result = (struct result){.code = code, .message = message};
    return false;
}

bool result_blame(struct result *result, uint32_t code, struct avp avp, const char *message)
{
    if (avp.data.size > QUOTE_LIMIT)
        avp.data.size = 0;
    *result = (struct result){
        .code = code, .message = message, .has_failed_avp = true, .failed_avp = avp};
    return false;
}

/* Sets `bit` to the rule's own among all of the grammar's. */
static const struct avp_rule *rule_for(const struct grammar *grammar, const struct avp *avp,
                                       uint64_t *bit)
{
    const uint32_t id = (avp->code & AVP_CODE_MASK) | (avp->vendor ? AVP_3GPP : 0);
    if (!avp_is(avp, id))
        return NULL;
    for (size_t before = 0; grammar; before += grammar->count, grammar = grammar->base) {
        for (size_t i = 0; i < grammar->count; i++) {
            if ((grammar->rules[i].id & (AVP_CODE_MASK | AVP_3GPP)) == id) {
                *bit = UINT64_C(1) << (before + i);
                return &grammar->rules[i];
            }
        }
    }
    return NULL;
}

static bool check_present(const struct grammar *grammar, uint64_t seen, struct result *fault)
{
    static const uint8_t zeros[32];
    for (; grammar; grammar = grammar->base) {
        for (size_t i = 0; i < grammar->count; i++, seen >>= 1) {
            const struct avp_rule *rule = &grammar->rules[i];
            if (seen & 1 || rule->occurrence == AT_MOST_ONCE || rule->occurrence == ANY_NUMBER)
                continue;
            struct avp example = avp_blank(rule->id);
            example.data = (struct span){zeros, rule->size ? rule->size : 1};
            return result_blame(fault, DIAMETER_MISSING_AVP, example, "an AVP is missing");
        }
    }
    return true;
}

bool grammar_check(const struct grammar *grammar, struct span avps, struct result *fault)
{
    return grammar_gather(grammar, avps, NULL, 0, fault);
}

bool grammar_gather(const struct grammar *grammar, struct span avps, struct avp *wanted,
                    size_t count, struct result *fault)
{
    struct reader in = reader_of(avps);
    struct avp avp = {0};
    uint64_t seen = 0;
    while (avp_read(&avp, &in)) {
        uint64_t bit = 0;
        const struct avp_rule *rule = rule_for(grammar, &avp, &bit);
        if (!rule && avp_is_mandatory(&avp))
            return result_blame(fault, DIAMETER_AVP_UNSUPPORTED, avp, "an unknown mandatory AVP");
        if (!rule)
            continue;
        if (seen & bit && (rule->occurrence == ONCE || rule->occurrence == AT_MOST_ONCE))
            return result_blame(fault, DIAMETER_AVP_OCCURS_TOO_MANY_TIMES, avp,
                                "an AVP is repeated");
        /* A number's length belongs to its type, and a string's to its value. */
        if (rule->size && avp.data.size != rule->size)
            return result_blame(
                fault, rule->size == 4 ? DIAMETER_INVALID_AVP_LENGTH : DIAMETER_INVALID_AVP_VALUE,
                avp, "an AVP has the wrong length");
        seen |= bit;
        for (size_t i = 0; i < count; i++)
            if (wanted[i].code == avp.code && wanted[i].vendor == avp.vendor)
                wanted[i] = avp;
    }
    if (in.overrun)
        return result_blame(fault, DIAMETER_INVALID_AVP_LENGTH, avp, "an AVP's length is wrong");
    return check_present(grammar, seen, fault);
}

static const struct avp_rule origin_rules[] = {
    {AVP_ORIGIN_HOST, ONCE, 0},
    {AVP_ORIGIN_REALM, ONCE, 0},
    {AVP_ORIGIN_STATE_ID, AT_MOST_ONCE, 4},
};

const struct grammar origin_grammar = {origin_rules, COUNT_OF(origin_rules), NULL};

bool origin_check(struct span avps, struct result *fault)
{
    return name_check(avp_find(avps, AVP_ORIGIN_HOST), fault) &&
           name_check(avp_find(avps, AVP_ORIGIN_REALM), fault);
}

bool name_check(struct avp name, struct result *fault)
{
    return is_host_name(name.data, HOST_NAME_LIMIT) ||
           result_blame(fault, DIAMETER_INVALID_AVP_VALUE, name, "not a host name");
}
