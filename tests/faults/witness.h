/*
 * Phones with real cards, which remember every answer that they were given. Whatever the fault, no
 * SQN may be issued twice, no answered alias may be missing from the ledger, and no card may be
 * locked out.
 */
#ifndef AKALIAS_TESTS_WITNESS_H
#define AKALIAS_TESTS_WITNESS_H

#include "../unit/support.h"
#include "home/site.h"

enum broken { SQN_REPEATED = 1, ALIAS_MISSING = 2, LOCKED_OUT = 4, UNREADABLE = 8 };

struct phone {
    struct card card;
    struct imsi imsi;
    uint64_t highest_seq; /* that it was sent */
    bool has_resync;      /* it is in the middle of an attempt */
    struct resync resync;
    unsigned failures; /* attempts in a row */
};

struct sighting {
    struct imsi alias;
    struct imsi holder;
};

struct witness {
    struct phone *phones;
    size_t phone_count;
    struct sighting *sightings; /* each alias that a card was given */
    size_t sighting_count;
    size_t sighting_capacity;
    unsigned broken;    /* enum broken, of the answers so far */
    struct error error; /* why a directory was UNREADABLE */
};

/* Adds subscribers and issues their cards. Every fourth is `plain`, and the rest `alias`. */
void witness_enrol(struct witness *witness, struct home *home, size_t count);
void witness_free(struct witness *witness);

/* A phone has one request under way at a time, and its answer may be lost. */
struct auth_request phone_request(struct phone *phone);

/* Whether the phone is now attached. */
bool witness_answer(struct witness *witness, struct phone *phone, const struct challenge *challenge,
                    const struct res *xres);

/* Attaches within two attempts, or notes that it is locked out. */
void witness_attach(struct witness *witness, struct phone *phone, struct home *home);

/* Whether each alias's last holder is the one that was given it. */
unsigned witness_check_ledger(const struct witness *witness, const struct ledger_query *answered);
void witness_ask_ledger(const struct witness *witness, struct ledger_query *query);

/*
 * Opens a directory as a new server would, attaches a copy of every phone, and reads the ledger.
 * Returns what is broken. The directory is not changed.
 */
unsigned witness_audit(struct witness *witness, const char *directory);

#define assert_kept(witness, broken) witness_require(witness, broken, __FILE__, __LINE__)
void witness_require(const struct witness *witness, unsigned broken, const char *file, int line);

/* The count for this build, times AKALIAS_FAULT_SCALE. */
unsigned scaled(unsigned usual, unsigned sanitized);

/* AKALIAS_FAULT_SEED, or 1. */
uint64_t fault_seed(void);

#endif
