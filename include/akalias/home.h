/*
 * The home network, for programs that speak a protocol of their own (docs/install.md). It works on
 * a data directory, beside any server or command. Link with `pkg-config --libs akalias`.
 */
#ifndef AKALIAS_PUBLIC_HOME_H
#define AKALIAS_PUBLIC_HOME_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

const char *akalias_version(void);

/* The cause of a failure, in words. It has no key. */
struct akalias_error {
    char text[512];
};

/* For one thread at a time. */
struct akalias_home;

/* Loads every subscriber. NULL on failure. */
struct akalias_home *akalias_home_open(const char *directory, struct akalias_error *error);
void akalias_home_close(struct akalias_home *home);

/* What a serving network passes on from a card that refused a challenge. */
struct akalias_resync {
    uint8_t rand[16];
    uint8_t auts[14];
};

struct akalias_request {
    const char *identity;                /* the digits that the card shows: an IMSI or an alias */
    unsigned ind;                        /* 0 to 31: give each serving node its own */
    bool separation;                     /* the AMF's top bit: for EPS, 5G and EAP-AKA' */
    const struct akalias_resync *resync; /* or NULL */
};

/* TS 33.102 6.3.2. Inside the pool of aliases it may be a decoy, which no card will match. */
struct akalias_vector {
    uint8_t rand[16];
    uint8_t autn[16];
    uint8_t ck[16];
    uint8_t ik[16];
    uint8_t xres[16];
    size_t xres_size;
};

enum akalias_result {
    AKALIAS_OK = 0,
    AKALIAS_UNKNOWN_USER = 1, /* final for a phone */
    AKALIAS_REFUSED = 2,      /* the error says why */
    AKALIAS_TRY_LATER = 3,    /* the database is away, or busy */
};

/*
 * Returns once the vector's SQN and alias are durable. A resynchronisation under an alias takes
 * aliases.token_delay.
 */
enum akalias_result akalias_home_authenticate(struct akalias_home *home,
                                              const struct akalias_request *request,
                                              struct akalias_vector *vector,
                                              struct akalias_error *error);

#ifdef __cplusplus
}
#endif

#endif
