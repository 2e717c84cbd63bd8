/* A concealed identity as the service interfaces write it (TS 23.003 2.2B, TS 29.503 annex C). */
#ifndef AKALIAS_AKA_SUCI_H
#define AKALIAS_AKA_SUCI_H

#include "aka/ecies.h"
#include "base/error.h"
#include "base/imsi.h"
#include "base/rng.h"

struct suci {
    struct imsi network; /* MCC and MNC */
    uint8_t profile;     /* enum suci_profile, or 0 for the null scheme */
    uint8_t key_id;
    struct ecies_envelope envelope;
    uint8_t msin[TAIL_SIZE]; /* in BCD; enciphered unless the scheme is null */
    size_t msin_size;
};

/*
 * "suci-0-MCC-MNC-ROUTING-SCHEME-KEY-OUTPUT". The error does not quote it. If it fails for a scheme
 * that exists but is not ours, `profile` has that scheme.
 */
bool suci_parse(struct suci *suci, const char *text, struct error *error);

/* None if the key, the point, the tag or the digits are wrong. The null scheme needs no key. */
struct imsi suci_reveal(const struct suci *suci, const struct suci_key *key);

struct suci_text {
    char text[128];
};

/* With no key, under the null scheme. Only the public key is read. */
bool suci_conceal(struct suci_text *out, struct imsi imsi, struct plmn home,
                  const struct suci_key *key, unsigned key_id, struct rng *rng);

/* The same in two steps. With no sender, under the null scheme. */
bool suci_sender_draw(struct ecies_sender *sender, const struct suci_key *key, struct rng *rng);
bool suci_write(struct suci_text *out, struct imsi imsi, struct plmn home,
                const struct ecies_sender *sender, unsigned key_id);

#endif
