/* The envelope of a card file that opens only with its holder's factors (docs/formats.md). */
#ifndef AKALIAS_PROVISION_CARD_SEAL_H
#define AKALIAS_PROVISION_CARD_SEAL_H

#include <jansson.h>

#include "aka/types.h"
#include "base/crypto.h"
#include "base/imsi.h"
#include "provision/factors.h"

enum { SEALED_FORMAT = 1 };

enum seal_kind { SEAL_NONE = 0, SEAL_ARGON2ID = 1, SEAL_HMSI = 2 };

struct argon2_cost {
    uint32_t memory_kib;
    uint32_t passes;
    uint32_t lanes;
};

/* What the file shows in clear. */
struct seal_header {
    enum seal_kind kind;
    struct argon2_cost cost;
    uint8_t salt[16];
    uint8_t rmsi[16];
    bool has_helper;
    struct fuzzy_helper helper;
};

/* All zero is "not sealed". */
struct card_seal {
    struct seal_header header;
    struct sealing_key key;
    struct imsi imsi; /* hmsi: what RMSI hides */
};

/*
 * The factors, and the seal that they last gave, so that Argon2id runs once however often the card
 * is opened. The card file's lock guards it between threads. Its owner wipes it.
 */
struct keyring {
    struct factors factors;
    struct card_seal last;
};

/* A new seal from the password, and from the template if there is one. */
bool card_seal_create(struct card_seal *sealing, const struct factors *factors, struct rng *rng,
                      struct error *error);

/* hmsi's registration, which needs both factors. Gives K_0 too. */
void card_seal_register(struct card_seal *sealing, struct key_k *k0, struct imsi imsi,
                        const struct factors *factors, struct rng *rng);

/* The caller owns the envelope. */
json_t *card_seal_wrap(const struct card_seal *sealing, struct span card);

/* JSON that is no envelope gives SEAL_NONE. */
bool seal_header_read(struct seal_header *header, const json_t *envelope, struct error *error);

/* Appends the card. `sealing` comes with its header read, and gets the rest. */
bool card_seal_unwrap(struct buffer *card, struct card_seal *sealing, const json_t *envelope,
                      struct keyring *keyring, struct error *error);

#endif
