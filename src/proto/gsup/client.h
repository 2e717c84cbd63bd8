/*
 * An MSC's or SGSN's side of GSUP, towards any HLR. Split what arrives with ipa_read, and give each
 * frame to gsup_client_control and then to gsup_read_answer. Ask nothing before the HLR has been
 * told a name, and give each connection its own: osmo-hlr routes its answers by them.
 */
#ifndef AKALIAS_PROTO_GSUP_CLIENT_H
#define AKALIAS_PROTO_GSUP_CLIENT_H

#include "aka/gsm.h"
#include "config/profile.h"
#include "proto/gsup/codec.h"

/* Answers a ping or an identity request, and ignores the rest. True if it has given the name. */
bool gsup_client_control(struct buffer *out, const struct ipa_frame *frame, const char *name);

/* A `count` of 0 leaves it to the HLR. `resync` may be NULL. */
void gsup_write_auth_request(struct buffer *out, struct imsi imsi, enum gsup_domain domain,
                             unsigned count, const struct resync *resync);

/* With no more than the domain: Update-Location, Purge, or the result of the HLR's own request. */
void gsup_write_simple(struct buffer *out, enum gsup_procedure procedure, enum gsup_role role,
                       struct imsi imsi, enum gsup_domain domain);

struct gsup_tuple {
    struct vector vector;
    bool has_gsm; /* both SRES and Kc */
    struct gsm_response gsm;
};

struct gsup_answer {
    struct gsup_message message; /* it may be the HLR's own request */
    unsigned cause;              /* of an error */
    unsigned count;
    struct gsup_tuple tuples[GSUP_MAX_VECTORS];
};

/* False if the frame is not GSUP, is malformed, or has a tuple that is no whole UMTS vector. */
bool gsup_read_answer(struct gsup_answer *answer, const struct ipa_frame *frame);

/* From Insert-Subscriber-Data: the MSISDN, or none, and the first APN, or "". */
struct imsi gsup_read_msisdn(const struct gsup_message *message);
void gsup_read_apn(char apn[APN_NAME_MAX + 1], const struct gsup_message *message);

#endif
