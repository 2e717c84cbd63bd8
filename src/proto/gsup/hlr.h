/* The HLR's procedures. Serving a request is apart from writing its answer, for another thread. */
#ifndef AKALIAS_PROTO_GSUP_HLR_H
#define AKALIAS_PROTO_GSUP_HLR_H

#include "home/registrations.h"
#include "proto/gsup/request.h"

/* No Diameter host has a colon, so an SGSN of either kind can take over from the other. */
#define GSUP_NODE_PREFIX "gsup:"

struct gsup_peer {
    const struct peer_rule *rule; /* NULL until it has given its name */
    char node[sizeof GSUP_NODE_PREFIX + IPA_NAME_MAX];
    bool guarded; /* it gets a random SRES where it may have no real one */

    /* gsup_serve's own: the node's number, which holds for one epoch of the state. */
    uint32_t number;
    uint64_t epoch;
};

/* Finds the rule for a peer that has answered the identity request. */
bool gsup_peer_identify(struct gsup_peer *peer, struct span id_response,
                        const struct gsup_config *config, const struct ip_address *remote,
                        struct error *why);

/* Empty until it has given one. */
static inline const char *gsup_peer_name(const struct gsup_peer *peer)
{
    return peer->node + strlen(GSUP_NODE_PREFIX);
}

struct gsup_reply {
    enum outcome outcome;
    struct auth_answer auth; /* the caller gives it room for gsup_vectors_wanted */
    bool umts_only;
    bool guarded;
    uint8_t random_sres[GSUP_MAX_VECTORS][4];
    struct buffer insertion; /* after Update-Location; the caller frees it */
};

static inline unsigned gsup_vectors_wanted(const struct gsup_request *request)
{
    return request->message.procedure == GSUP_SEND_AUTH_INFO ? request->auth.count : 0;
}

/* Send-Auth-Info, Update-Location or Purge. */
void gsup_serve(struct gsup_reply *reply, struct home *home, struct gsup_peer *peer,
                const struct gsup_request *request);

/*
 * True if it wrote Insert-Subscriber-Data. The request is then still owed its verdict, once the
 * peer has answered that.
 */
bool gsup_write_reply(struct buffer *out, const struct gsup_request *request,
                      const struct gsup_reply *reply);

/* There is no register of equipment, so every IMEI passes, and none is kept. */
void gsup_write_imei_result(struct buffer *out, const struct gsup_request *request);

static inline enum gsup_domain gsup_domain_of(const struct registration *registration)
{
    return registration->domain == DOMAIN_MSC ? GSUP_CS : GSUP_PS;
}

void gsup_write_cancellation(struct buffer *out, const struct cancellation *cancellation);

#endif
