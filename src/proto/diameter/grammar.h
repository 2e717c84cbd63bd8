/* Checking AVPs against a command's grammar, and saying what is wrong (RFC 6733 7.1.5). */
#ifndef AKALIAS_PROTO_DIAMETER_GRAMMAR_H
#define AKALIAS_PROTO_DIAMETER_GRAMMAR_H

#include "proto/diameter/codec.h"

struct result {
    uint32_t code;
    bool experimental; /* 3GPP's, in an Experimental-Result */
    bool has_failed_avp;
    const char *message; /* for people; may be NULL */
    struct avp failed_avp;
};

/* Both are always false. */
bool result_refuse(struct result *result, uint32_t code, const char *message);
bool result_blame(struct result *result, uint32_t code, struct avp avp, const char *message);

enum occurrence { ONCE, AT_MOST_ONCE, AT_LEAST_ONCE, ANY_NUMBER };

struct avp_rule {
    uint32_t id;
    enum occurrence occurrence;
    uint32_t size; /* 0 if it varies */
};

/* At most 64 rules in all. */
struct grammar {
    const struct avp_rule *rules;
    size_t count;
    const struct grammar *base; /* more rules, or NULL */
};

/* An AVP that no rule names is passed over, unless it has the M flag. */
bool grammar_check(const struct grammar *grammar, struct span avps, struct result *fault);

/* The same, and in that one pass each of `wanted`, which start blank, becomes the AVP found. */
bool grammar_gather(const struct grammar *grammar, struct span avps, struct avp *wanted,
                    size_t count, struct result *fault);

/* Origin-Host and Origin-Realm, which must be host names. */
extern const struct grammar origin_grammar;
bool origin_check(struct span avps, struct result *fault);
bool name_check(struct avp name, struct result *fault);

#endif
