/* The home network's keys for concealed identities (TS 33.501 annex C). */
#ifndef AKALIAS_AKA_SUCI_KEY_H
#define AKALIAS_AKA_SUCI_KEY_H

#include "base/bytes.h"

/* C.1. A is X25519, and B is P-256. */
enum suci_profile { SUCI_PROFILE_A = 1, SUCI_PROFILE_B = 2 };

enum { SUCI_KEY_ID_MAX = 255 };

/* Stored as it stands. */
struct suci_key {
    uint8_t profile; /* enum suci_profile */
    uint8_t private_key[32];
    uint8_t public_key[33]; /* 32 bytes for A; for B, a compressed point */
};

static inline size_t suci_point_size(enum suci_profile profile)
{
    return profile == SUCI_PROFILE_B ? 33 : 32;
}

static inline size_t suci_public_size(const struct suci_key *key)
{
    return suci_point_size((enum suci_profile)key->profile);
}

static inline const char *suci_profile_name(const struct suci_key *key)
{
    return key->profile == SUCI_PROFILE_B ? "B" : "A";
}

/* 0 unless it is A or B, in either case. */
uint8_t suci_profile_of_name(const char *name);

/* Works out the public key. False if the private one does not suit the curve. */
bool suci_key_complete(struct suci_key *key);

void suci_key_generate(struct suci_key *key, enum suci_profile profile);

#endif
