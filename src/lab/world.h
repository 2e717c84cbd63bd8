/* A small network in memory: a home network on the server's own code, and its cards. */
#ifndef AKALIAS_LAB_WORLD_H
#define AKALIAS_LAB_WORLD_H

#include "aka/suci_key.h"
#include "card/core.h"
#include "home/home.h"
#include "lab/message.h"

#define LAB_NETWORK "00101"
#define LAB_POOL "001019"

enum { POPULATION = 9, IMSI_RANGE = 2000, SCRATCH_SIZE = 256 };

/* A subscriber's side. For a scheme that only the lab has, `own` is whatever else it stores. */
struct phone {
    struct imsi imsi;
    struct card card;
    uint8_t own[SCRATCH_SIZE];
    uint8_t pending[2 * SCRATCH_SIZE]; /* within one attach */
    struct plmn believes_in;           /* the serving network that it thinks it is talking to */
    bool has_key;
    struct key_asme key;
};

/* One attach, as the serving and the home network run it. */
struct session {
    struct plmn plmn;
    unsigned wanted_vectors; /* 0 means 1 */
    uint8_t pending[2 * SCRATCH_SIZE];

    struct auth_request request;
    struct message identity; /* as the card gave it */
    struct rand rand;
    struct res xres;
    struct key_asme key;
    struct imsi subscriber; /* whom the home network takes it for; for the referee only */
    unsigned sync_failures;
};

/* For a scheme that only the lab has, what the home network stores beside IMSI, keys and SQN. */
struct records {
    uint8_t of[POPULATION][SCRATCH_SIZE];
};

struct world {
    const struct protocol *protocol;
    struct config config;
    struct state state;
    struct rng rng;
    struct home home;
    struct suci_key key_pair; /* the home network's */
    struct records records;
    struct phone phones[POPULATION]; /* phone n has slot n in the state */
    struct trace trace;

    bool timed;                     /* if set, spent_ns grows */
    uint64_t spent_ns[PARTY_COUNT]; /* the AUSF's counts as the home network's */
};

struct protocol {
    const char *name;
    const char *summary;  /* one sentence, with whose it is */
    bool is_lab_only;     /* otherwise the store has it under this name */
    unsigned record_bits; /* that it uses of `records`, for one subscriber */

    /* May be NULL. The subscriber is in the state, and the phone has its card. */
    void (*enrol)(struct world *world, struct phone *phone, uint8_t *record);
    /* The phone is switched on, has no temporary identity, and says who it is. */
    struct message (*start)(struct world *world, struct phone *phone);
    struct message (*answer)(struct world *world, struct phone *phone, const struct message *heard);
    /* The serving network's reply. It notes in the trace what it sends within the core. */
    struct message (*serve)(struct world *world, struct session *session,
                            const struct message *heard);
};

/* Ended by NULL. */
extern const struct protocol *const protocols[];
const struct protocol *protocol_find(const char *name);

struct world_options {
    uint64_t seed;
    bool small_pool;        /* 1,000 pseudonyms, so that guessing hits */
    unsigned vmsi_key_bits; /* 0 for all 48 */
    unsigned bucket_size;   /* 0 for the usual */
};

/* IMSIs are drawn from the first IMSI_RANGE of network 00101. */
struct world *world_new(const struct protocol *protocol, struct world_options options);
void world_free(struct world *world);

/* The home network's data, as a backup has it. All zero is an empty one. */
struct world_backup {
    struct buffer state;
    struct records records;
};

void world_back_up(struct world *world, struct world_backup *backup);

/* As after the loss of a disk: nothing is known of what happened since. Frees the backup. */
void world_restore(struct world *world, struct world_backup *backup);

/* With the home network's own PLMN. */
struct session session_new(const struct world *world);

/* One party's turn each. What it says goes into the trace, and its time into spent_ns. */
struct message phone_start(struct world *world, struct phone *phone);
struct message phone_answer(struct world *world, struct phone *phone, const struct message *heard);
struct message network_answer(struct world *world, struct session *session,
                              const struct message *heard);

/* Runs an attach until it ends, or until a message of the kind `lost` is sent, which is lost. */
enum message_kind world_run(struct world *world, struct phone *phone, struct session *session,
                            enum message_kind lost);

/* The same, from a message of the phone's. */
enum message_kind world_continue(struct world *world, struct phone *phone, struct session *session,
                                 struct message message, enum message_kind lost);

bool keys_agree(const struct phone *phone, const struct session *session);

/* Whether an undisturbed one ends with the same key on both sides. */
bool world_attach(struct world *world, struct phone *phone);

/* Around the home network's part of `serve`. */
uint64_t home_begins(const struct world *world);
void home_ends(struct world *world, uint64_t began);

#endif
