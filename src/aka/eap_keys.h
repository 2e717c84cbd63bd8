/* The keys of EAP-AKA (RFC 4187 section 7) and EAP-AKA' (RFC 9048 3.3). */
#ifndef AKALIAS_AKA_EAP_KEYS_H
#define AKALIAS_AKA_EAP_KEYS_H

#include "aka/types.h"

/* IANA's numbers. */
enum eap_method { EAP_AKA = 23, EAP_AKA_PRIME = 50 };

struct key_encr {
    uint8_t b[16];
};

/* EAP-AKA uses the first 16 bytes. */
struct key_aut {
    uint8_t b[32];
};

/* K_re, or for EAP-AKA the 20 bytes of MK. */
struct key_re {
    uint8_t b[32];
};

struct key_msk {
    uint8_t b[64];
};

struct key_emsk {
    uint8_t b[64];
};

struct nonce_s {
    uint8_t b[16];
};

/* What a fast re-authentication starts from. */
struct eap_lasting_keys {
    struct key_encr encr;
    struct key_aut aut;
    struct key_re re;
};

struct eap_keys {
    struct eap_lasting_keys lasting;
    struct key_msk msk;
    struct key_emsk emsk;
};

/* From CK and IK as the card gives them. Only EAP-AKA' uses AUTN and the network's name. */
void eap_derive_keys(struct eap_keys *keys, enum eap_method method, struct span identity,
                     const struct response *response, const struct autn *autn,
                     struct span network_name);

/* A new MSK and EMSK. */
void eap_renew_keys(struct eap_keys *keys, enum eap_method method, struct span identity,
                    uint16_t counter, const struct nonce_s *nonce);

#endif
