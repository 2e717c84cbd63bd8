/* Keys derived from CK and IK. */
#ifndef AKALIAS_AKA_KDF_H
#define AKALIAS_AKA_KDF_H

#include "aka/types.h"
#include "base/imsi.h"

/* TS 33.401 A.2. */
void kdf_kasme(struct key_asme *kasme, const struct response *response, const struct autn *autn,
               struct plmn serving);

/* TS 33.402 A.2. `bound` gets CK' and IK'. */
void kdf_ck_ik_prime(struct response *bound, const struct response *response,
                     const struct autn *autn, struct span network_name);

enum { NAME_AT_MNC = 6, NAME_AT_MCC = 13 };

struct network_name {
    char text[33];
};

/* TS 24.501 9.12.1. */
struct network_name serving_network_name(struct plmn serving);

struct res_star {
    uint8_t b[16];
};

struct key_ausf {
    uint8_t b[32];
};

struct key_seaf {
    uint8_t b[32];
};

struct key_amf {
    uint8_t b[32];
};

struct keys_5g {
    struct res_star res_star;
    struct res_star hashed_res_star;
    struct key_ausf k_ausf;
    struct key_seaf k_seaf;
};

/* TS 33.501 A.6. */
void kdf_k_seaf(struct key_seaf *k_seaf, const struct key_ausf *k_ausf, struct span network_name);

/* TS 33.501 A.7, with the only ABBA that is defined, 0000. */
void kdf_k_amf(struct key_amf *k_amf, const struct key_seaf *k_seaf, struct imsi supi);

/* TS 33.501 A.2 and A.4 to A.6, for 5G-AKA. */
void kdf_5g(struct keys_5g *keys, const struct response *response,
            const struct challenge *challenge, struct span network_name);

#endif
