/* A soft card in a JSON file (docs/formats.md), which one process uses at a time. */
#ifndef AKALIAS_PROVISION_CARDFILE_H
#define AKALIAS_PROVISION_CARDFILE_H

#include <jansson.h>

#include "aka/suci.h"
#include "base/buffer.h"
#include "base/error.h"
#include "card/core.h"
#include "card/memory.h"
#include "provision/card_seal.h"
#include "scheme/scheme.h"

enum { CARD_FORMAT = 1 };

/* It must not move once it is open. */
struct card_file {
    struct card card;          /* replaces the file, atomically, whenever it saves */
    struct usim_memory memory; /* is saved with it */
    struct plmn plmn;          /* its home network */
    struct card_seal sealing;  /* is put back on at every save */
    unsigned suci_key_id;      /* 0 if it has no key, and so uses the null scheme */
    struct suci_key suci_key;  /* without its private half */
    struct error save_error;

    const char *path;
    int lock;
    json_t *json; /* so that members which we do not know are kept */
};

/* The text of a new card. `iccid` may be empty, and `suci_key` NULL. */
void card_file_format(struct buffer *out, const struct card_state *state,
                      const struct usim_memory *memory, struct plmn plmn, const char *iccid,
                      const struct suci_key *suci_key, unsigned suci_key_id,
                      const struct card_seal *sealing);

/* How a file is sealed, read with no lock. SEAL_NONE too if card_file_open will find fault. */
struct seal_header card_file_peek(const char *path);

/* Waits a while for another user of the card. Whatever it returns, card_file_close follows. */
bool card_file_open(struct card_file *file, const char *path, struct keyring *keyring,
                    struct error *error);
void card_file_close(struct card_file *file);

/* Saves the card under another seal, or under none. */
bool card_file_set_seal(struct card_file *file, const struct card_seal *sealing,
                        struct error *error);

/* Resets the card, and asks who it is. False if it could not be saved. */
bool card_file_identify(struct card_file *file, struct identity_text *identity);

/* A fresh SUCI of the identity that it shows now. */
bool card_file_conceal(const struct card_file *file, struct suci_text *suci, struct error *error);

/* Also whether it fits S6a. */
bool card_file_fits_a_reader(const struct card_file *file, struct error *error);

#endif
