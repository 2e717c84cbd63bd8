/* Equations 1 to 18 of Ouaissa and Ouaissa, with the sizes of their table II. */
#ifndef AKALIAS_SCHEME_ECDH5G_EQUATIONS_H
#define AKALIAS_SCHEME_ECDH5G_EQUATIONS_H

#include "aka/types.h"

struct ecdh5g_key_k {
    uint8_t b[16];
};

struct ecdh5g_key_ausf {
    uint8_t b[32];
};

struct ecdh5g_key_seaf {
    uint8_t b[32];
};

struct ecdh5g_key_amf {
    uint8_t b[32];
};

/* What one role knows of a run. It fills in what it receives, and works out the rest. */
struct ecdh5g_run {
    uint8_t public_key[32]; /* the UE's, for this run */
    uint8_t suci[16];
    uint8_t seaf_id[16];
    struct rand rand_ue, rand_ue_prime, rand_seaf, rand, rand_arpf, rand_ausf;
    struct mac mac_ue, mac_arpf, mac_seaf;
    uint8_t res[8];  /* RES* or XRES* */
    uint8_t hres[8]; /* HRES* or HXRES* */
    uint8_t shared[32];
    struct ecdh5g_key_k k;
    struct ecdh5g_key_ausf k_ausf;
    struct ecdh5g_key_seaf k_seaf;
    struct ecdh5g_key_amf k_amf;
};

/* Between SUPI and SUCI, either way, under the shared secret. */
void ecdh5g_cipher_identity(const struct ecdh5g_run *run, uint8_t identity[16]);

/* K, and equations 1 and 2. `long_term` is NULL as published, and the card's key in the repair. */
void ecdh5g_prove_ue(struct ecdh5g_run *run, const struct key_k *long_term);

/* 3 to 6 (and so 17), and 8. */
void ecdh5g_arpf_values(struct ecdh5g_run *run);

/* 10 and 18. It has no key, for the SEAF has no K. */
void ecdh5g_hash_res(struct ecdh5g_run *run);

/* 12. */
void ecdh5g_seaf_key(struct ecdh5g_run *run);

/* 14 and 16. */
void ecdh5g_seaf_values(struct ecdh5g_run *run);

#endif
