/* The server's side of EAP-AKA (RFC 4187) and EAP-AKA' (RFC 9048), whatever carries the packets. */
#ifndef AKALIAS_PROTO_EAP_SERVER_H
#define AKALIAS_PROTO_EAP_SERVER_H

#include "home/home.h"
#include "proto/eap/pseudonym_keys.h"
#include "state/sessions.h"

/* What outlasts an exchange. Like the home service, it is for one thread. */
struct eap_server {
    const struct eap_config *config;
    struct key_pseudonym derived_key;
    struct sessions reauthentications;
};

/* The secret gives the first key of the pseudonyms. */
void eap_server_open(struct eap_server *server, const struct eap_config *config,
                     struct span secret);
void eap_server_close(struct eap_server *server);

/* What the server is waiting for. */
enum eap_stage {
    STAGE_START,
    STAGE_EAP_IDENTITY,
    STAGE_IDENTITY,
    STAGE_CHALLENGE,
    STAGE_REAUTHENTICATION,
    STAGE_SUCCESS_NOTIFIED,
    STAGE_FAILURE_NOTIFIED,
};

/* Three requests, and three responses with the longest identity and some more. */
enum { IDENTITY_ROUND_MAX = 3 * (12 + 300) };

/* All zero is a new one. It points to nothing that can change, so it may be copied. */
struct eap_exchange {
    enum eap_stage stage;
    enum eap_method method;
    uint8_t identifier; /* of our last request */
    unsigned requests;  /* under this method */
    bool was_refused;   /* the peer has asked for another method */
    bool was_resynchronised;
    enum identity_kind asked_for; /* the most temporary kind that the last request allowed */

    size_t identity_size;
    uint8_t identity[EAP_IDENTITY_MAX];
    size_t round_size;
    uint8_t round[IDENTITY_ROUND_MAX];

    struct imsi subject;      /* the IMSI or alias that is being authenticated */
    bool revealed;            /* it was not sent, but worked out */
    uint64_t card;            /* a fingerprint of its subscriber's keys */
    int64_t authenticated_at; /* when the card was last challenged */
    struct rand rand;
    struct res xres;
    struct eap_keys keys;
    uint16_t counter; /* 0 in a full authentication */
    struct nonce_s nonce;
    bool offers_reauthentication;
    struct eap_tag next_tag;

    char failure[256]; /* why, in a few words */
};

/* Where the peer is. */
struct eap_access {
    const char *network_name;
    unsigned ind;
};

enum eap_verdict {
    EAP_CONTINUE, /* `out` has a request */
    EAP_ACCEPT,   /* it has a Success, and the exchange has the keys */
    EAP_REJECT,   /* it has a Failure */
    EAP_IGNORE,   /* a stray packet; nothing has changed */
};

struct eap_result {
    enum eap_verdict verdict;
    bool delayed; /* see home_must_delay */
};

/* Takes the peer's next packet. An empty one asks us to begin. */
struct eap_result eap_serve(struct eap_server *server, struct home *home, struct eap_access access,
                            struct eap_exchange *exchange, struct span packet, struct buffer *out);

/* In 5G the SUPI is known already, and is the identity in the keys (TS 33.501 F.3). */
void eap_begin_for_supi(struct eap_server *server, struct home *home, struct eap_access access,
                        struct eap_exchange *exchange, struct imsi supi, struct buffer *out);

/* RFC 4372, after a success: the alias, or else a pseudonym that holds for today. */
struct nai_text eap_chargeable_identity(const struct eap_server *server, const struct home *home,
                                        const struct eap_exchange *exchange);

#endif
