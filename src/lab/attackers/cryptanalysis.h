/* Attacks on the ciphers of three schemes. Each is tried on every scheme, and most fail. */
#ifndef AKALIAS_LAB_ATTACKERS_CRYPTANALYSIS_H
#define AKALIAS_LAB_ATTACKERS_CRYPTANALYSIS_H

#include "aka/types.h"
#include "lab/attackers/view.h"

enum { SEARCHED_KEY_BITS = 12 };

struct hmsi_secrets {
    struct imsi imsi;
    struct key_k k; /* under which the challenge was made */
};

/* Each IMSI gives one key that would make this HMSI, and the response tells the right one. */
bool break_hmsi(struct hmsi_secrets *found, const struct message *challenge,
                const struct message *response, const struct message *next_identity);

/* Where the key of `mmsi` repeats, two slices of RAND give the next pseudonym xor the counter. */
uint64_t mmsi_leak(const struct message *challenge);

/* From two challenges and the pseudonym between them, the 48-bit key of the second. */
bool break_mmsi(struct sqn *key, const struct trace *view);

/* Tries the first keys of `vmsi` for one that gives a pseudonym of the pool and a small counter. */
bool search_vmsi_key(struct sqn *key, const struct message *challenge);

#endif
