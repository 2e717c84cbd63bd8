/* A phone and a serving network, played against a server. */
#ifndef AKALIAS_NET_ATTACH_H
#define AKALIAS_NET_ATTACH_H

#include "aka/eap_keys.h"
#include "aka/suci_key.h"
#include "base/address.h"
#include "card/core.h"
#include "config/profile.h"
#include "net/tls.h"
#include "scheme/scheme.h"

/* Networks pass on one synchronisation failure, and give up at the second. */
enum { MAX_ROUNDS = 2 };

struct round {
    struct challenge challenge;
    enum card_verdict verdict;
    struct auts auts;
    struct res res;
};

/* What was seen of one attempt to attach. */
struct attempt {
    struct identity_text identity; /* on the air, and in the serving network */
    bool concealed;                /* on the air it was enciphered, in a SUCI */
    struct round rounds[MAX_ROUNDS];
    unsigned round_count;
    bool attached;
    bool card_wants_reset; /* it has been given a good alias, and will attach after a reset */
    struct error reason;   /* if it did not attach */

    /* What else the serving network was told. */
    struct imsi msisdn;
    char apn[APN_NAME_MAX + 1];
    char user_name[256]; /* in place of the bare identity */
};

struct attach_options {
    struct endpoint server;
    struct tls_context *tls; /* if server.tls is set */
    struct plmn plmn;        /* of the serving network */
    const char *origin_host;
    struct plmn home;
    enum eap_method method;
    struct span secret; /* RADIUS's */
    const char *realm;  /* the home network's; NULL for the one that the server names */
    const struct suci_key *suci_key; /* NULL for the null scheme */
    unsigned suci_key_id;
};

struct access_network {
    const char *name; /* as in NAME://HOST:PORT */
    uint16_t default_port;
    const char *serving_node;
    bool is_wifi; /* it needs a secret, and carries any identity */
    size_t size;  /* of `self` */

    /* Whatever this returns, disconnect follows. */
    bool (*connect)(void *self, const struct attach_options *options, struct error *error);
    /* Fills `attempt`. False only if the server could not be talked to. */
    bool (*attach)(void *self, struct card *card, struct attempt *attempt, struct error *error);
    void (*disconnect)(void *self);
};

extern const struct access_network s6a_access;
extern const struct access_network s6a_sctp_access;
extern const struct access_network sbi_access;
extern const struct access_network radius_access;
extern const struct access_network gsup_access;

/* Sets options->server. s6a and sbi may have "+tls" behind them. NULL if it is no such URL. */
const struct access_network *attach_parse_url(struct attach_options *options, const char *url,
                                              struct error *error);

/* Gives the card a challenge, and notes the round. */
void attempt_challenge(struct attempt *attempt, struct card *card,
                       const struct challenge *challenge, struct card_reply *reply);

/* Whether the card took the last challenge that a network would give it. */
bool attempt_card_accepted(enum card_verdict verdict, struct error *reason);

bool attempt_res_matches(const struct res *given, const struct res *expected, struct error *reason);

#endif
