/* The names that a peer goes by (TS 23.003 14.3 to 14.5 and 19.3). */
#ifndef AKALIAS_PROTO_EAP_IDENTITY_H
#define AKALIAS_PROTO_EAP_IDENTITY_H

#include "base/imsi.h"
#include "proto/eap/packet.h"
#include "scheme/scheme.h"

enum identity_kind { IDENTITY_PERMANENT, IDENTITY_PSEUDONYM, IDENTITY_REAUTH, IDENTITY_OTHER };

/* The body of a pseudonym or a re-authentication identity. */
struct eap_tag {
    uint8_t b[16];
};

struct eap_identity {
    enum identity_kind kind;
    enum eap_method method;         /* that its first character stands for; 0 if none does */
    struct imsi imsi;               /* if it is permanent. An alias counts as that. */
    struct identity_text concealed; /* in its place, if it is too long for one */
    bool has_tag;                   /* whether it has the form that we give out */
    struct eap_tag tag;
    struct span realm; /* with its '@'; empty unless it is a host name */
};

struct eap_identity eap_identity_read(struct span nai);

struct nai_text {
    char text[EAP_IDENTITY_MAX + 1];
};

/* A realm that does not fit is left out. */
struct nai_text eap_identity_temporary(enum identity_kind kind, enum eap_method method,
                                       const struct eap_tag *tag, struct span realm);
struct nai_text eap_identity_permanent(enum eap_method method, const char *shown, struct plmn home);

struct key_pseudonym {
    uint8_t b[16];
};

/* A pseudonym is the IMSI and a salt, encrypted, so no node has to remember it. */
struct eap_tag pseudonym_seal(const struct key_pseudonym *key, struct imsi imsi, uint64_t salt);

/* For a tag that is not ours, a number that is nobody's IMSI. */
struct imsi pseudonym_open(const struct key_pseudonym *key, struct eap_tag tag);

#endif
